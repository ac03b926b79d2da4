"""Figures of models and results, in one visual language.

Each function draws one figure from a result and computes no statistics. It takes ``ax=None``
and returns the Matplotlib axes, so you can add to the figure or write it with `save`.
`page` lays figures out for another width, and `use_style` makes your own figures match.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

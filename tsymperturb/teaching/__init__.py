"""What a course needs: answer checks, homework, and the diagrams of the Foundations chapters."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""How results show themselves in a terminal and in a notebook."""

import textwrap
from html import escape
from typing import Any

import pandas as pd

from .errors import CAUTION


class Result:
    """Base of the frozen results: a heading, one table, any notes and the standing caution.

    Subclasses are `@dataclass(frozen=True, repr=False, eq=False)` and define `_summary`.
    """

    _caution = CAUTION

    def _summary(self) -> tuple[str, pd.DataFrame]:
        """The heading and the table to show."""
        raise NotImplementedError

    def _footnotes(self) -> list[str]:
        return [line for line in (*getattr(self, "notes", ()), self._caution) if line]

    def __repr__(self) -> str:
        heading, table = self._summary()
        body = table.to_string(float_format=_three_decimals, max_rows=40)
        return "\n".join([heading, body, *(textwrap.fill(n, 100) for n in self._footnotes())])

    def _repr_html_(self) -> str:
        heading, table = self._summary()
        body = table.to_html(float_format=_three_decimals, max_rows=40, border=0)
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self._footnotes())
        # The classes keep MathJax from reading a name such as $x$ as mathematics.
        return (
            '<div class="tsymperturb-result tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(heading)}</strong></p>"
            f'<div style="overflow-x:auto">{body}</div>{notes}</div>'
        )


def _three_decimals(value: Any) -> str:
    return f"{value:z.3f}"

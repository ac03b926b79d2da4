"""The equation index: the table of book/reference/equations.csv, with each equation's tests."""

import csv
import re
from collections import defaultdict

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from .pages import ROOT

TABLE = ROOT / "book" / "reference" / "equations.csv"


def entries() -> list[dict[str, str]]:
    with TABLE.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def numbers_in(test: str) -> set[int]:
    """The equations that a name such as test_eq3_eq13_to_19_... says it checks."""
    spans = re.findall(r"_eq(\d+)(?:_to_(?:eq)?(\d+))?(?=_|$)", test)
    return {n for first, last in spans for n in range(int(first), int(last or first) + 1)}


def tests_by_equation() -> dict[int, list[tuple[str, str]]]:
    """Each equation's tests as (file, name), with the most specific first."""
    tests = [
        (path.relative_to(ROOT).as_posix(), name)
        for path in sorted((ROOT / "tests").rglob("test_*.py"))
        for name in re.findall(r"^def (test_\w+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]
    found = defaultdict(list)
    for file, name in sorted(tests, key=lambda test: len(numbers_in(test[1]))):
        for number in numbers_in(name):
            found[number].append((file, name))
    return found


class EquationIndex(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # any test may have been renamed
        tests = tests_by_equation()
        lines = ["| Eq. | What it says | Function | Test |", "|---|---|---|---|"]
        for entry in entries():
            number, function = int(entry["number"]), entry["function"]
            test = "".join(f"`{name}` in {file}" for file, name in tests[number][:1])
            link = f"{{py:obj}}`{function} <tsymperturb.{function}>`"
            lines.append(f"| {{eq}}`paper-{number}` | {entry['meaning']} | {link} | {test} |")
        box = nodes.container(classes=["equation-index"])
        box += self.parse_text_to_nodes("\n".join(lines))
        return [box]


def setup(app: Sphinx) -> None:
    app.add_directive("equation-index", EquationIndex)

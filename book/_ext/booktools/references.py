"""What each label and citation reads as, found from the sources without building the book."""

import re
from collections import Counter
from functools import cache

import pybtex.database
from pybtex.richtext import Text

from .pages import ROOT, page_paths

_EXAMPLE = re.compile(r"^(`{3,})md$.*?^\1$", re.MULTILINE | re.DOTALL)  # markup shown as markup
_HEADING = re.compile(r"^\((\S+)\)=\s*\n#+ (.+)", re.MULTILINE)
_NUMBERED = re.compile(
    r"^[:`]{3,}\{(?:prf:)?(?P<kind>exercise|table|proposition|theorem|lemma|corollary|definition"
    r"|example|remark|algorithm)(?:-start)?\}.*(?P<options>(?:\n:\w+:.*)*)"
    r"|^  figure:(?P<figure>(?:\n    .*)*)",
    re.MULTILINE,
)


@cache
def labels() -> dict[str, str]:
    """Each label's words: a heading's title, "Fig. 4.1", "Exercise 4.2" and so on."""
    words = {}
    for path in page_paths():
        text = _EXAMPLE.sub("", path.read_text(encoding="utf-8"))
        words |= dict(_HEADING.findall(text))
        chapter, counts = chapter_number(path.stem), Counter()
        for match in _NUMBERED.finditer(text):
            kind = (match["kind"] or "fig.").capitalize()
            counts[kind] += 1
            options = match["options"] or match["figure"] or ""
            if label := re.search(r"^[: ]+(?:label|name): *(\S+)", options, re.MULTILINE):
                number = f" {chapter}.{counts[kind]}" if chapter else f" {counts[kind]}"
                words[label[1]] = kind + number
    return words


def chapter_number(name: str) -> str:
    """The "4" of 04-knockout, ch-04 or sec-04-identity, or the "A" of a-one-wave or ch-a.

    Empty outside the chapters.
    """
    match = re.match(r"(?:[a-z]{2,}-)?(\d\d|[a-z])(?:-|$)", name)
    return match[1].lstrip("0").upper() if match else ""


@cache
def _bibliography() -> pybtex.database.BibliographyData:
    return pybtex.database.parse_file(ROOT / "book" / "references.bib", encoding="utf-8")


def citation(key: str) -> tuple[str, str]:
    """The authors, shortened, and the year."""
    if key not in _bibliography().entries:  # Sphinx warns of it
        return key, "?"
    entry = _bibliography().entries[key]
    names = [
        str(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
        for person in entry.persons["author"]
    ]
    return (f"{names[0]} et al." if len(names) > 2 else " and ".join(names)), entry.fields["year"]

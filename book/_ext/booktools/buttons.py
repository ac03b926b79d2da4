"""Buttons above each page: its notebooks and slides, the PDF, printing and Binder."""

import os
from collections.abc import Callable
from html import escape
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx

from . import downloads, notebooks, outputs, pages
from .folds import Fold

_DOWNLOADS = {"student": "Notebook", "instructor": "With solutions"}


def repository_url() -> str:
    if url := os.environ.get("BOOK_REPO_URL"):
        return url.rstrip("/").removesuffix(".git")
    name = os.environ.get("GITHUB_REPOSITORY")
    return f"https://github.com/{name}" if name else ""


def binder_url(repository: str, stem: str) -> str:
    """The address that opens a page's notebook, which postBuild has written."""
    name = repository.removeprefix("https://github.com/")
    source = f"gh/{name}" if name != repository else f"git/{quote(repository, safe='')}"
    return f"https://mybinder.org/v2/{source}/HEAD?urlpath=lab/tree/notebooks/student/{stem}.ipynb"


def add_buttons(
    app: Sphinx, name: str, template: str, context: dict, doctree: nodes.document | None
) -> None:
    if doctree is None:
        return
    page, site = Path(app.env.doc2path(name)), Path(app.outdir)
    buttons, repository = context["header_buttons"], app.config.book_repository
    if repository:
        buttons.insert(0, _link(repository, "Source repository", "code-branch", "repository"))
    menu = next(group for group in buttons if group["label"] == "download-buttons")
    menu["buttons"] = [button for button in menu["buttons"] if button["type"] == "link"]
    if app.config.book_downloads:
        menu["buttons"][:0] = _slides_and_pdf(name, context["pathto"])
    menu["buttons"] += _print_buttons(has_answers=bool(doctree.next_node(Fold)))
    # Paper has no sidebar to say which book this is.
    context["body"] = f'<p class="book-title">{escape(app.config.html_title)}</p>{context["body"]}'
    if not pages.is_executed(page):
        return
    notebooks.write(page, outputs.load(outputs.recorded_path(page, site)), site / "notebooks")
    for audience, text in reversed(_DOWNLOADS.items()):
        url = context["pathto"](f"notebooks/{audience}/{page.stem}.ipynb", 1)
        link = _link(url, f"Download the {audience}'s notebook", "code", f"download-{audience}")
        menu["buttons"].insert(0, link | {"text": text})
    if repository:
        buttons.insert(
            0, _link(binder_url(repository, page.stem), "Run on Binder", "rocket", "binder")
        )


def _slides_and_pdf(name: str, path_to: Callable[[str, int], str]) -> list[dict[str, str]]:
    pdf = _link(path_to(downloads.PDF, 1), "Download the book as a PDF", "book", "download-book")
    deck = _link(
        path_to(downloads.deck(name), 1), "Download a deck to edit", "chalkboard", "slides"
    )
    slides = [deck | {"text": "Slides"}] if name in pages.chapter_names() else []
    return [*slides, pdf | {"text": "Whole book (PDF)"}]


def _print_buttons(*, has_answers: bool) -> list[dict[str, str]]:
    ways = {"Print with answers": "true", "Print without answers": "false"}
    return [
        {"type": "javascript", "javascript": f"printPage({answers})", "icon": "fas fa-print"}
        | {"text": text, "label": "print-button"}
        for text, answers in (ways if has_answers else {"Print": "true"}).items()
    ]


def _link(url: str, tooltip: str, icon: str, label: str) -> dict[str, str]:
    icon, label = f"fas fa-{icon}", f"{label}-button"
    return {"type": "link", "url": url, "tooltip": tooltip, "icon": icon, "label": label}


def setup(app: Sphinx) -> None:
    app.add_config_value("book_repository", repository_url(), "html")
    app.connect("html-page-context", add_buttons, priority=600)  # after the theme's own

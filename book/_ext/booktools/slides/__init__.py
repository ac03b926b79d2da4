"""A deck for each chapter, made from its built page so that the two cannot drift apart.

`reading` turns the page into `content`, `outline` chooses from it, `layout` fills the slides, and
`drawing` writes them.
"""

from pathlib import Path

from playwright.sync_api import Browser

from .. import downloads, pages
from ..browser import DESKTOP, serve
from . import drawing, layout, outline, template
from .reading import SHARPNESS, Chapter, paragraph

_HOW_TO = "Each slide's notes hold the chapter's own words. An exercise's notes hold its solution."


def write_deck(chapter: Chapter, path: Path) -> None:
    config, title = pages.config(), paragraph(chapter.section.h1)
    caution = config["html"]["extra_footer"]
    deck = template.empty_deck()
    properties = deck.core_properties
    properties.title, properties.author = title.text, config["author"]
    properties.last_modified_by = properties.comments = ""
    drawing.add_cover(deck, title, [config["title"]], [caution, _HOW_TO])
    for topic in outline.topics(chapter):
        for slide in layout.slides(topic):
            drawing.add_slide(deck, slide, f"{config['title']}. {caution}")
    path.parent.mkdir(parents=True, exist_ok=True)
    deck.save(path)


def write_decks(browser: Browser, site: Path, names: list[str]) -> None:
    """Write the decks of these pages into the site."""
    with (
        serve(site) as address,
        browser.new_page(viewport=DESKTOP, device_scale_factor=SHARPNESS) as tab,
    ):
        for name in names:
            chapter = Chapter.open(tab, f"{address}/{name}.html", (site / name).parent)
            write_deck(chapter, site / downloads.deck(name))

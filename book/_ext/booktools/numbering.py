"""A chapter takes its number or letter from its file's name, wherever the contents put it."""

from pathlib import PurePosixPath

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector

from .references import chapter_number


def number_chapters(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Number the chapters that Sphinx has counted otherwise, and name the pages that change."""
    changed = []
    for name, contents in env.tocs.items():
        number = chapter_number(PurePosixPath(name).name)
        counted = env.toc_secnumbers.get(name, {}).get("", ())
        if number and [number] != list(map(str, counted)):
            link, *sections = contents.findall(nodes.reference)
            # A section that is not listed would show its chapter's number.
            unnumbered = {section["anchorname"]: () for section in sections}
            env.toc_secnumbers[name] = unnumbered | {"": (number,)}
            link["secnumber"] = env.titles[name]["secnumber"] = [number]
            changed.append(name)
    return changed and changed + TocTreeCollector().assign_figure_numbers(env)


def setup(app: Sphinx) -> None:
    app.connect("env-get-updated", number_chapters, priority=600)  # after Sphinx has counted

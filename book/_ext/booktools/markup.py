"""The book's own boxes and badges, and the paper's equation numbers."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole

logger = logging.getLogger(__name__)

PROVENANCE = {"paper": "From the paper", "choice": "Our choice", "addition": "Our addition"}
BOXES = PROVENANCE | {
    "mistake": "Common mistake",
    "key-ideas": "Key ideas",
    "quiz": "Question",
    "answer": "Answer",
}


class Box(SphinxDirective):
    """An admonition with a fixed title, to which an argument is added after a colon."""

    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        title = ": ".join([BOXES[self.name], *self.arguments])
        words, messages = self.state.inline_text(title, self.lineno)
        classes = [f"box-{self.name}", *(["dropdown"] if self.name == "answer" else [])]
        box = nodes.admonition("", nodes.title(title, "", *words), *messages, classes=classes)
        self.state.nested_parse(self.content, self.content_offset, box)
        return [box]


class Badge(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        if self.text not in PROVENANCE:
            logger.warning(f"a badge is one of {list(PROVENANCE)}", location=self.get_location())
            return [], []
        classes = ["provenance", f"box-{self.text}"]
        return [nodes.inline(self.rawtext, PROVENANCE[self.text], classes=classes)], []


def number_as_in_paper(app: Sphinx, doctree: nodes.document) -> None:
    """Show (41) beside the equation labelled paper-41, and in every link to it."""
    equations = app.env.get_domain("math").equations
    for node in doctree.findall(nodes.math_block):
        if not (label := node.get("label")):
            continue
        if match := re.fullmatch(r"paper-(\d+)", label):
            node["number"] = int(match[1])
            equations[label] = (app.env.docname, node["number"])
        else:
            logger.warning(f"only the paper's equations take a label, not {label}", location=node)


def setup(app: Sphinx) -> None:
    for name in BOXES:
        app.add_directive(name, Box)
    app.add_role("badge", Badge())
    app.connect("doctree-read", number_as_in_paper)

"""Boxes that a reader opens: HTML's own <details>, which needs no script and takes the keyboard."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


class Fold(nodes.General, nodes.Element):
    """A `Summary`, and after it what stays hidden until the summary is pressed."""


class Summary(nodes.Part, nodes.TextElement):
    pass


def _add_element(app: Sphinx, kind: type[nodes.Element], tag: str) -> None:
    def visit(writer: HTML5Translator, node: nodes.Element) -> None:
        writer.body.append(writer.starttag(node, tag, ""))

    def depart(writer: HTML5Translator, node: nodes.Element) -> None:
        writer.body.append(f"</{tag}>\n")

    app.add_node(kind, html=(visit, depart))


def setup(app: Sphinx) -> None:
    _add_element(app, Fold, "details")
    _add_element(app, Summary, "summary")

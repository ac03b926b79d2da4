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


def fold_dropdowns(app: Sphinx, doctree: nodes.document, name: str) -> None:
    """Fold each answer and solution. Its whole title opens it, so the title holds no link."""
    for box in list(doctree.findall(nodes.Admonition)):
        if "dropdown" not in box["classes"] or not isinstance(box[0], nodes.title):
            continue
        title, *content = box.children
        for link in list(title.findall(nodes.reference)):
            link.parent.replace(link, link.children)
        classes = ["admonition", "fold", *(kind for kind in box["classes"] if kind != "dropdown")]
        summary = Summary("", "", *title.children, classes=["admonition-title"])
        inside = nodes.container("", *content, classes=["folded"])
        box.parent.replace(box, Fold("", summary, inside, ids=box["ids"], classes=classes))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", fold_dropdowns, priority=900)
    _add_element(app, Fold, "details")
    _add_element(app, Summary, "summary")

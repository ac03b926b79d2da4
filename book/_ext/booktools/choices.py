"""Multiple choice: the {right} and {wrong} choices of a {quiz}, each with its explanation."""

from string import ascii_lowercase

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from .folds import Fold, Summary

logger = logging.getLogger(__name__)

VERDICTS = {"right": "Right.", "wrong": "Not this one."}


class Choice(SphinxDirective):
    has_content = True
    required_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        if not "".join(self.content).strip():
            raise self.error(f"the choice {self.arguments[0]!r} needs an explanation")
        words, messages = self.state.inline_text(self.arguments[0], self.lineno)
        explanation = nodes.container(classes=["explanation"])
        self.state.nested_parse(self.content, self.content_offset, explanation)
        if not isinstance(explanation[0], nodes.paragraph):
            explanation.insert(0, nodes.paragraph())
        verdict = nodes.strong("", VERDICTS[self.name], classes=["verdict"])
        explanation[0][:0] = [verdict, nodes.Text(" ")]
        summary = Summary("", "", nodes.inline("", "", *words, classes=["choice-text"]))
        choice = Fold("", summary, explanation, *messages, classes=["choice", self.name])
        self.set_source_info(choice)
        return [choice]


def letter_choices(app: Sphinx, doctree: nodes.document) -> None:
    """Letter each question's choices, and warn of a question that cannot be answered."""
    questions: dict[nodes.Element, list[Fold]] = {}
    for fold in doctree.findall(Fold):
        if "choice" in fold["classes"]:
            questions.setdefault(fold.parent, []).append(fold)
    for question, choices in questions.items():
        right = sum("right" in choice["classes"] for choice in choices)
        if "box-quiz" not in question["classes"]:
            logger.warning("a choice must stand inside a {quiz}", location=choices[0])
        elif right != 1 or len(choices) < 2:
            message = "a question needs one {right} choice and at least one {wrong}"
            logger.warning(message, location=choices[0])
        for letter, choice in zip(ascii_lowercase, choices, strict=False):
            choice[0].insert(0, nodes.inline("", letter, classes=["choice-letter"]))


def setup(app: Sphinx) -> None:
    for name in VERDICTS:
        app.add_directive(name, Choice)
    app.connect("doctree-read", letter_choices)

"""Choose what a chapter's slides show. The rest of its prose becomes the speaker's notes."""

from collections.abc import Iterator
from itertools import groupby, zip_longest

from bs4 import Tag

from . import linear
from .content import Block, Equation, Paragraph, Picture, Run, Step, Topic, said
from .reading import Chapter, paragraph, sentences

_BOXES = ".admonition, .proof"
_SHOWN_WHOLE = ("by hand", "further reading")
_ENOUGH = 120  # characters that say what an equation, a table or a term is
_SHORT = 280  # a paragraph that is not worth cutting
_LEANS_BACK = ("It ", "Its ", "This ", "That ", "They ", "Their ", "These ", "So ", "But ", "Yet ")


def topics(chapter: Chapter) -> list[Topic]:
    sections = chapter.section.find_all("section", recursive=False)
    found = list(_opening(chapter))
    has_example = any("by hand" in section.h2.text.lower() for section in sections)
    for section in sections:
        # A chapter that names no example by hand opens with one.
        found += _section(chapter, section, whole=not has_example and section is sections[0])
    shown: list[Topic] = []
    for topic in found:
        if topic.steps and topic.steps[0].blocks:
            shown.append(topic)
        elif topic.steps:
            shown[-1].steps[-1].notes += topic.steps[0].notes
    return shown


def _opening(chapter: Chapter) -> Iterator[Topic]:
    blocks = chapter.inside(chapter.section, skip="h1, section")
    question, *rest = blocks
    aims = [block for block in rest if isinstance(block, Paragraph) and block.marker]
    first_aim = rest.index(aims[0]) if aims else len(rest)
    asking = [block for block in rest[:first_aim] if getattr(block, "text", "").endswith("?")]
    asked = [question] if "?" in question.text else [question, *asking[:1]]
    yield Topic(said("The question"), [Step(asked, _spoken(blocks[: max(first_aim, 1)]))])
    if aims:
        yield Topic(said("After this chapter you can"), [Step(aims, _spoken(blocks[first_aim:]))])
    exhibits = [Step([block]) for block in rest if not isinstance(block, Paragraph)]
    yield Topic(said("The setting"), exhibits)


def _section(chapter: Chapter, section: Tag, *, whole: bool) -> Iterator[Topic]:
    heading, *children = (tag for tag in section.find_all(recursive=False) if tag.name != "span")
    title = paragraph(heading)
    named = any(words in title.text.lower() for words in _SHOWN_WHOLE)
    whole = whole or named
    groups = groupby(children, lambda tag: not tag.css.match(f"section, {_BOXES}"))
    for number, (plain, group) in enumerate(groups):
        if plain:
            blocks = [block for tag in group for block in chapter.blocks(tag)]
            yield Topic(title, _everything(blocks) if whole else _digest(blocks, opens=number == 0))
            continue
        for tag in group:
            if tag.name == "section":
                yield from _section(chapter, tag, whole=named)
            else:
                yield from _box(chapter, tag, title)


def _box(chapter: Chapter, box: Tag, section_title: Paragraph) -> Iterator[Topic]:
    heading = box.select_one(":scope > .admonition-title")
    title = paragraph(heading) if heading else section_title
    if box.css.match(".solution"):
        return  # it is in its exercise's notes
    if box.css.match(".box-quiz"):
        yield from _quiz(chapter, box)
    elif box.css.match(".exercise"):
        solution = box.find_next_sibling(class_="admonition")
        solved = chapter.inside(solution) if solution and solution.css.match(".solution") else []
        steps = _everything(chapter.inside(box))
        for step in steps:
            step.notes = [said("Solution", bold=True), *_spoken(solved)]
        yield Topic(title, steps)
    elif box.css.match(".box-paper, .box-choice, .box-addition"):
        blocks = chapter.inside(box)
        yield Topic(title, _everything(blocks) if len(blocks) == 1 else _digest(blocks, opens=True))
    elif box.css.match(".box-mistake"):
        blocks = chapter.inside(box)
        yield Topic(title, _everything([part for block in blocks for part in _points(block)]))
    else:
        yield Topic(title, _everything(chapter.inside(box)))


def _points(block: Block) -> list[Block]:
    if not isinstance(block, Paragraph) or block.marker or _runs_on(block):
        return [block]
    return [sentence._replace(marker="•") for sentence in sentences(block)]


def _quiz(chapter: Chapter, box: Tag) -> Iterator[Topic]:
    """One slide that asks, and one that answers."""
    number = 1 + len(box.find_all_previous(class_="box-quiz"))
    question = chapter.inside(box, skip=".admonition-title, details")
    choices, answer, reasons = [], [], []
    for fold in box.select(":scope > details"):
        explanation = chapter.inside(fold, skip="summary")
        if not fold.css.match(".choice"):
            answer += explanation
            continue
        marker = fold.select_one(".choice-letter").text + ")"
        choice = paragraph(fold.select_one(".choice-text"))._replace(marker=marker)
        choices.append(choice)
        reasons += [said(f"{marker} {choice.text}", bold=True), *_spoken(explanation)]
        if fold.css.match(".right"):
            answer += [choice, *explanation]
    notes = reasons or _spoken(answer)
    yield Topic(said(f"Question {number}"), [Step([*question, *choices], notes)])
    yield Topic(said(f"Answer to question {number}"), [Step([*question, *answer], notes)])


def _everything(blocks: list[Block]) -> list[Step]:
    """Every block, in steps that keep together what belongs together."""
    steps: list[Step] = []
    for block in blocks:
        if not (steps and _continues(steps[-1].blocks[-1], block)):
            steps.append(Step([]))
        steps[-1].blocks.append(block)
    _add_mentions(steps, blocks)
    return steps


def _digest(blocks: list[Block], *, opens: bool) -> list[Step]:
    """The equations, figures and tables with their lead-ins, the lists and each defined term.

    Mere prose that `opens` a section is shown too, or the section would have no slide.
    """
    steps: list[Step] = []
    unsaid: list[Paragraph] = []
    alone = opens and all(isinstance(block, Paragraph) for block in blocks)
    if alone and sum(len(block.text) for block in blocks) < 3 * _SHORT:
        return _everything(blocks)
    every = _everything(blocks)
    for step, following in zip_longest(every, every[1:]):
        first, *rest = shown = step.blocks
        unsaid += _spoken(step.blocks) + step.notes
        if isinstance(first, Paragraph) and not first.marker:
            lists = following and getattr(following.blocks[0], "marker", "")
            shown = _key_sentences(first, leads=bool(rest or lists), alone=alone)
            shown += [_cut(b, {0}) if _is_long(b) and b is rest[-1] else b for b in rest]
        if shown:
            steps.append(Step(shown, unsaid))
            unsaid = []
    steps = steps or [Step([])]
    steps[-1].notes += unsaid
    return steps


def _is_long(block: Block) -> bool:
    return isinstance(block, Paragraph) and len(block.text) > _SHORT


def _key_sentences(whole: Paragraph, *, leads: bool, alone: bool) -> list[Block]:
    """A short paragraph whole. Of a long one: its definitions, and its end or else its start."""
    parts = sentences(whole)
    terms = [n for n, part in enumerate(parts) if any(r.bold and not r.maths for r in part.runs)]
    if not (terms or leads or alone):
        return []
    if not _is_long(whole):
        return [whole]
    keep = set(terms)
    order = range(len(parts) - 1, -1, -1) if leads else range(min(terms, default=0), len(parts))
    length = 0
    for number in order:
        if length < _ENOUGH:
            keep.add(number)
            length += len(parts[number].text)
    for number in range(len(parts) - 1, 0, -1):
        if number in keep and parts[number].text.startswith(_LEANS_BACK):
            keep.add(number - 1)
    return [_cut(whole, keep)]


def _cut(whole: Paragraph, keep: set[int]) -> Paragraph:
    """Only these sentences, with dots wherever more was to follow."""
    runs = []
    for number, sentence in enumerate(sentences(whole)):
        if number in keep:
            runs += sentence.runs
        elif number - 1 in keep:
            runs.append(Run("… "))
    return Paragraph(runs)


def _continues(before: Block, block: Block) -> bool:
    """An equation or a table stays with what leads to it, and a list's items with each other."""
    if isinstance(before, Picture) or isinstance(block, Picture):
        return False
    if not isinstance(block, Paragraph):
        return True
    return _runs_on(block) or bool(block.marker and getattr(before, "marker", ""))


def _runs_on(block: Paragraph) -> bool:
    """Whether it ends a sentence that an equation broke, as "where B is ..." does."""
    return (
        not block.marker
        and block.text[:1].islower()
        and not block.runs[0].maths | block.runs[0].code
    )


def _add_mentions(steps: list[Step], blocks: list[Block]) -> None:
    """A figure's notes hold each paragraph that says what to see in it."""
    for step in steps:
        if isinstance(picture := step.blocks[0], Picture):
            name = picture.caption.runs[0].text.strip()
            step.notes += [b for b in blocks if isinstance(b, Paragraph) and name in b.text]


def _spoken(blocks: list[Block]) -> list[Paragraph]:
    """The blocks as a speaker's notes, which hold only text."""
    notes = []
    for block in blocks:
        if isinstance(block, Paragraph):
            notes.append(block)
        elif isinstance(block, Equation):
            notes.append(Paragraph([*linear.runs(block.mathml), Run(f"  {block.number}")]))
        elif isinstance(block, Picture):
            notes.append(said(f"The figure shows: {block.alt}"))
        else:
            notes += [said("  |  ".join(cell.text for cell in row)) for row in block.rows]
    return notes

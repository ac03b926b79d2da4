"""Rewrite the book's MyST as the Markdown that plain Jupyter shows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .choices import VERDICTS
from .markup import BOXES, PROVENANCE
from .references import chapter_number, citation, labels

_FENCE = re.compile(
    r"(?P<indent> *)(?P<fence>`{3,}|:{3,})(?:\{(?P<name>[\w:-]+)\})?(?P<rest>[^`]*)"
)
_ROLE = re.compile(r"\{([a-z:]+)\}`([^`]+)`")
_OPTION = re.compile(r" *:([\w-]+):(.*)")
_ALERTS = {"mistake": "warning", "warning": "warning", "key-ideas": "success"}


class Directive(NamedTuple):
    name: str
    argument: str
    options: dict[str, str]
    body: str


def blocks(text: str) -> Iterator[str | Directive]:
    """Split Markdown into its outermost directives and the text between them."""
    lines, between = iter(text.split("\n")), []
    for line in lines:
        if not (opening := _FENCE.fullmatch(line)):
            between.append(line)
            continue
        inside = []
        for inner in lines:
            if inner.strip().startswith(opening["fence"]) and not inner.strip(" `:"):
                break
            inside.append(inner)
        if not opening["name"]:  # a listing
            between += [line, *inside, opening["indent"] + opening["fence"]]
            continue
        options = {}
        while inside and (option := _OPTION.fullmatch(inside[0])):
            options[option[1]] = option[2].strip()
            inside.pop(0)
        body = "\n".join(inner.removeprefix(opening["indent"]) for inner in inside)
        yield "\n".join(between)
        yield Directive(opening["name"], opening["rest"].strip(), options, body)
        between = []
    yield "\n".join(between)


def markdown(text: str) -> str:
    return "\n\n".join(filter(None, map(render, blocks(text))))


def render(block: str | Directive) -> str:
    if isinstance(block, str):
        return _prose(block)
    name, argument, options, body = block
    if name in ("exercise-end", "solution-end"):
        return ""
    if name in ("code-block", "code"):
        return f"```{argument}\n{body.strip()}\n```"
    if name == "math":
        return _prose(f"$$\n{body.strip()}\n$$ ({options.get('label', '')})".removesuffix(" ()"))
    if name in VERDICTS:
        explanation = f"**{VERDICTS[name]}** {markdown(body)}"
        return f"<details><summary>{_prose(argument)}</summary>\n\n{explanation}\n\n</details>"
    title, body = _title(block), markdown(body)
    if name == "answer" or name == "dropdown":
        return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>"
    if name.startswith(("exercise", "solution")):
        return f"### {title}\n\n{body}".strip()
    if name in ("table", "prf:proof"):
        return f"**{title}**\n\n{body}"
    style = _ALERTS.get(name, "info")
    return f'<div class="alert alert-{style}">\n\n**{title}**\n\n{body}\n\n</div>'


def _title(directive: Directive) -> str:
    name, argument, options, _ = directive
    if name.startswith("solution"):
        return f"Solution to {labels().get(argument, 'the exercise')}"
    kind = name.removeprefix("prf:").removesuffix("-start").capitalize()
    kind = labels().get(options.get("label", options.get("name", "")), BOXES.get(name, kind))
    parts = [argument] if name in ("admonition", "dropdown") else [kind, argument]
    return _prose(": ".join(filter(None, parts)))


def _prose(text: str) -> str:
    text = re.sub(r"^(\(\S+\)=|%.*)$", "", text, flags=re.MULTILINE)  # labels and comments
    text = re.sub(r"\s*\$\$ *\(paper-(\d+)\)", r" \\qquad\\text{(\1)}\n$$", text)
    text = re.sub(r"^(\S.*)\n+: +", r"**\1**: ", text, flags=re.MULTILINE)  # definition lists
    # A link to a label or to another page's source leads nowhere from a notebook.
    text = re.sub(
        r"\[([^][]*)\]\((?:#([\w-]+)|[\w./-]+\.md(?:#[\w-]+)?)\)",
        lambda link: link[1] or labels().get(link[2], "the book"),
        text,
    )
    return _ROLE.sub(lambda match: _role(match[1], " ".join(match[2].split())), text).strip()


def _role(name: str, content: str) -> str:
    explicit = re.fullmatch(r"(.+?) *<(.+)>", content)
    words, target = explicit.groups() if explicit else ("", content)
    if name == "eq":
        return f"({target.removeprefix('paper-')})"
    if name == "badge":
        return f"**[{PROVENANCE.get(target, target)}]**"
    if name == "math":
        return f"${content}$"
    if name.startswith("cite"):
        works = [citation(key.strip()) for key in re.sub(r"\{.*?\}", "", content).split(",")]
        if name == "cite:t":
            return ", ".join(f"{authors} ({year})" for authors, year in works)
        return f"({'; '.join(f'{authors}, {year}' for authors, year in works)})"
    if name in ("ref", "numref", "prf:ref"):
        known = labels().get(target, target)
        numbered = re.fullmatch(r"\S+ ([\d.]+)", known)
        number = numbered[1] if numbered else chapter_number(target)
        return re.sub(r"%s|\{number\}", number, words) or known
    if name in ("term", "doc"):
        return words or target
    return f"`{words or (target.rpartition('.')[2] if target.startswith('~') else target)}`"

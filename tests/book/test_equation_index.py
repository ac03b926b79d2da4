"""Each of the paper's equations has a derivation, a function and a test."""

from operator import attrgetter

import pytest
from booktools import equations, pages, syntax

import tsymperturb as tsp

NUMBERS = list(range(1, 59))


def test_each_equation_is_labelled_once_in_the_chapters():
    chapters = (pages.ROOT / "book" / "chapters").glob("*.md")
    labels = [
        block.options.get("label", "") if isinstance(block, syntax.Directive) else block.info
        for path in chapters
        for block in syntax.walk(path.read_text(encoding="utf-8"))
    ]
    found = [int(label.removeprefix("paper-")) for label in labels if label.startswith("paper-")]
    assert sorted(found) == NUMBERS


def test_each_equation_names_a_public_function():
    entries = equations.entries()
    assert [int(entry["number"]) for entry in entries] == NUMBERS
    for entry in entries:
        found = attrgetter(entry["function"])(tsp)
        assert callable(found) or isinstance(found, property), entry


def test_each_equation_has_a_test_named_after_it():
    assert sorted(equations.tests_by_equation()) == NUMBERS


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("test_eq41_propagates", {41}),
        ("test_eq3_eq19", {3, 19}),
        ("test_map_eq13_to_15_by_hand", {13, 14, 15}),
        ("test_freq2_equals", set()),
    ],
)
def test_a_name_says_which_equations_it_checks(name, numbers):
    assert equations.numbers_in(name) == numbers

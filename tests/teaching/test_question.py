"""A check accepts the answer in any usual form, and names the slip behind a wrong one."""

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.teaching import Question, ask, check
from tsymperturb.teaching.exercises import asked, check_cell

RESPONSE = pd.Series({"Pain": 0.5, "Insomnia": -0.25, "Fatigue": 1.25})
ROW = "You used a row of B."


def response():
    return Question("the response", RESPONSE, slips={ROW: [0, 0.75, 1.25]})


@pytest.mark.parametrize(
    "given",
    [
        [0.5, -0.25, 1.25],
        (0.504, -0.25, 1.25),
        np.array([[0.5], [-0.25], [1.25]]),
        RESPONSE.sort_index(),
        RESPONSE.sort_index().to_frame(),
        {"Fatigue": 1.25, "Pain": 0.5, "Insomnia": -0.25},
    ],
)
def test_the_answer_is_accepted_in_any_usual_form(given):
    assert response().judge(given).right


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ([0, 0.75, 1.25], ROW),
        (-RESPONSE, "sign is reversed"),
        ([1.25, 0.5, -0.25], "another order"),
        ({"Fatigue": 0.5, "Insomnia": -0.25, "Pain": 1.25}, "another order"),
        (100 * RESPONSE, "percentage"),
        ([0.51, -0.25, 1.25], "close"),
        ([0.5, -0.25, 2], "2 of the 3"),
        ([7, 8, 9], "again"),
        (0.5, "a list of 3 numbers, for Pain, Insomnia, Fatigue"),
        (..., "Not answered"),
        ([0.5, np.nan, 1.25], "cannot be read"),
        ([0.5, ..., 1.25], "cannot be read"),
        ([[1, 2], [3]], "cannot be read"),
        ("Pain", "cannot be read"),
        ([], "cannot be read"),
        (print, "cannot be read"),
        (10**400, "cannot be read"),
    ],
)
def test_a_wrong_answer_gets_its_hint(given, hint):
    feedback = response().judge(given)
    assert not feedback.right
    assert hint in feedback.message


def test_a_transposed_matrix_is_recognised():
    B = tsp.datasets.clinic_system().B
    question = Question("the paths", B)
    assert question.judge(B.iloc[::-1, ::-1]).right
    assert "transposed" in question.judge(B.T).message
    assert "transposed" in question.judge(B.to_numpy().T).message


@pytest.mark.parametrize("given", [0.62, 0.63, 0.625])
def test_a_half_may_be_rounded_either_way(given):
    assert Question("it", 0.625).judge(given).right


def test_names_ignore_case_and_a_set_ignores_order():
    assert Question("the leader", "Pain").judge(" pain").right
    assert not Question("the leader", "Pain").judge("Fatigue").right
    assert not Question("the order", ["Pain", "Fatigue"]).judge(["Fatigue", "Pain"]).right
    assert Question("the pair", {"Pain", "Fatigue"}).judge(["Pain", "fatigue"]).right


@pytest.mark.parametrize(
    ("answer", "options", "cause"),
    [
        (0.6, {"slips": {"Same.": 0.601}}, "cannot tell the slip"),
        (0.6, {"slips": {"One.": 0.3, "Two.": 0.3}}, "cannot tell the slip 'Two.'"),
        (0.002, {}, "accepts"),
        (0.625, {"within": 1e-4}, "refuses its own answer"),
        (np.nan, {}, "finite numbers"),
    ],
)
def test_a_check_that_cannot_do_its_job_is_refused(answer, options, cause):
    with pytest.raises(tsp.InputError, match=cause):
        ask("it", answer, **options)


def test_the_students_cell_runs_and_does_not_show_the_answer(capsys):
    ask("the response", RESPONSE, slips={ROW: [0, 0.75, 1.25]})
    (question,) = asked(["other output", *capsys.readouterr().out.splitlines()])
    cell = check_cell(question)
    assert "1.25" not in cell and ROW not in cell

    def run(answer):
        return eval(cell.replace("...,", f"{answer},"), {"tsp": tsp}).message

    assert run("...").startswith("Not answered")
    assert run({"Fatigue": 1.25, "Pain": 0.5, "Insomnia": -0.25}) == "Right."
    assert run([0, 0.75, 1.25]) == f"Wrong. {ROW}"


def test_a_damaged_key_is_named():
    with pytest.raises(tsp.InputError, match="fresh notebook"):
        check(1, key="abcd")

"""Which problems each week of each course sets, and one student's version of a problem."""

import hashlib
import json

import numpy as np

from ...core.errors import InputError
from .problems import beyond, evidence, foundations, method
from .problems.problem import Problem

PROBLEMS = {
    "A": foundations.one_wave,
    "B": foundations.causal_graphs,
    "C": foundations.measurement,
    "1": method.central_symptom,
    "2": method.layers,
    "3": method.network,
    "4": method.knockouts,
    "5": method.dosage,
    "6": method.blocking,
    "7": method.combinations,
    "8": method.waves,
    "9": method.tvpps,
    "10": evidence.recovery,
    "11": evidence.validity,
    "12, first sitting": evidence.lasso_and_signal,
    "12, second sitting": evidence.resampled_ranks,
    "13": evidence.assumptions,
    "14": evidence.claims,
    "15": evidence.real_study,
    "16": evidence.own_data,
    "17": evidence.planning,
    "18": beyond.severity,
    "19": beyond.within_people,
    "20": beyond.groups,
    "21": beyond.trial,
}

COURSES = {
    "networks": [
        ["A"],
        ["B", "C"],
        ["1", "2"],
        ["3", "4"],
        ["5", "6"],
        ["7", "8"],
        ["9"],
        ["10", "11"],
        ["12, first sitting"],
        ["12, second sitting", "13"],
        ["14", "15"],
        ["16", "17"],
        ["18", "19"],
        ["20", "21"],
    ],
    "seminar": [
        ["1", "2"],
        ["3"],
        ["4", "5"],
        ["6", "7"],
        ["8"],
        ["9"],
        ["10", "11"],
        ["12, first sitting"],
        ["12, second sitting"],
        ["13", "14"],
        ["15", "16"],
        ["17"],
    ],
}
"""Each week's chapters."""

_ATTEMPTS = 100


def digest(*parts: object) -> str:
    """A fingerprint from which the parts, such as the teacher's seed, cannot be read back."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def own_problem(seed: str, student: str, chapter: str) -> Problem:
    """One student's problem, whoever else is in the class.

    The numbers are drawn again until no slip leads to a right answer.
    """
    random = np.random.default_rng(int(digest("numbers", seed, student, chapter), 16))
    for _ in range(_ATTEMPTS):
        try:
            problem = PROBLEMS[chapter](random)
            for question in problem.questions:
                question.verify()
        except InputError as error:
            cause = error
        else:
            return problem
    raise RuntimeError(f"No sound problem was drawn for Chapter {chapter}.") from cause

"""The rules behind `penalty=`, one kind to a file."""

import numbers
from typing import Any, TypeAlias

from ...core.arguments import number
from ...core.errors import InputError, listing
from .cross_validation import CrossValidated
from .fixed import Fixed
from .regressor import Regressor
from .rule import Rule
from .scaled import Adaptive, Scaled

Penalty: TypeAlias = float | str | Any
"""A number, the name of a rule, or a scikit-learn linear regressor."""

RULES = {
    str(rule.label): rule
    for rule in (Scaled(), Adaptive(), CrossValidated(), CrossValidated(one_se=True))
}


def checked_rule(penalty: Penalty) -> Rule:
    """The rule that a user asked for, or an `InputError` that says what is allowed."""
    if isinstance(penalty, Rule):
        return penalty
    if isinstance(penalty, numbers.Real):
        return Fixed(number(penalty, "penalty", 0))
    if isinstance(penalty, str) and penalty in RULES:
        return RULES[penalty]
    if isinstance(penalty, type) or not all(hasattr(penalty, m) for m in ("fit", "get_params")):
        raise InputError(
            f"penalty must be {listing(map(repr, RULES))}, a number such as 0.03, or a "
            f"scikit-learn linear regressor such as Ridge(); got {penalty!r}."
        )
    return Regressor(penalty)

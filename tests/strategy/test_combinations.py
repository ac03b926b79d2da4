from itertools import combinations, permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp


def test_eq36_eq37_responses_add_until_a_floor_stops_them():
    model = tsp.datasets.clinic_system()
    both = tsp.combine(model, {"Pain": 1, "Fatigue": 0.4})
    assert_allclose(both.response, [0.7 + 0.2, 0.4 - 0.1, 0.5])
    assert both.additive_contrast == pytest.approx(0, abs=1e-15)
    assert tsp.combine(model, ["Pain", "Fatigue"], bounds=(0, 4)).additive_contrast < -0.01


def test_eq37_eq38_pairs_match_the_reference(six, expected):
    table = tsp.pairs(six).table.rename(columns={"increment": "signed_increment"})
    assert len(table) == 15
    for case in expected["pairs_with_insomnia"]:
        row = table.set_index(["target", "partner"]).loc[case["target"], case["partner"]]
        assert row.to_dict() == pytest.approx({key: case[key] for key in row.index}, abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_eq38_reduces_to_the_smaller_gain_and_scoring_agrees(seed):
    model = tsp.datasets.random_system(7, negative_share=0.3, rng=seed)
    weights = np.random.default_rng(seed).random(7)
    result = tsp.pairs(model, outcome_weights=weights)
    smaller = result.table[["single_target", "single_partner"]].min(axis=1)
    assert_allclose(result.table["increment"], smaller, atol=1e-14)
    scored = tsp.score(model, tsp.Plan(outcome_weights=weights)).increments
    assert_allclose(scored.loc[model.symptoms], result.increments, atol=1e-14)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_set_matches_a_search_of_all_sets(seed):
    model = tsp.datasets.random_system(9, rng=seed)
    gains = tsp.score(model).table["efficacy"]
    costs = dict(zip(model.symptoms, np.random.default_rng(seed).uniform(1, 5, 9), strict=True))
    sets = [s for k in (1, 2, 3) for s in combinations(costs, k) if sum(map(costs.get, s)) <= 7]
    best = max(sets, key=lambda s: gains[list(s)].sum())
    result = tsp.best_set(model, 3, costs=costs, budget=7)
    assert set(result.targets) == set(best)
    assert result.efficacy == pytest.approx(tsp.knockout(model, best).efficacy)


def test_a_budget_may_be_spent_exactly_and_a_short_set_is_noted(six):
    costs = {"fatigue": 0.1, "worry": 0.2, "pain": 0.25}
    result = tsp.best_set(six, 3, costs=costs, budget=0.3, candidates=list(costs))
    assert result.targets == ("fatigue", "worry")
    assert "No set of 3" in result.notes[0]


def test_eq45_acquisition_matches_the_reference(six, expected):
    case = expected["acquisition"]
    result = tsp.acquire(six, case["length"], costs=case["costs"], discount=case["discount"])
    assert [list(result.order)] == case["orders"]
    assert result.objective == pytest.approx(case["objective"], abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_eq45_assignment_matches_a_search_of_all_orders(seed):
    model = tsp.datasets.random_system(5, rng=seed)
    costs = dict(zip(model.symptoms, np.random.default_rng(seed).random(5) / 3, strict=True))

    def objective(order):
        totals = [0] + [tsp.knockout(model, order[: m + 1]).efficacy for m in range(2)]
        return np.diff(totals) @ [1, 0.6] - sum(map(costs.get, order))

    best = max(permutations(costs, 2), key=objective)
    assert tsp.acquire(model, 2, costs=costs, discount=0.6).order == best
    mine = tsp.acquire(model, order=best[::-1], costs=costs, discount=0.6)
    assert mine.objective == pytest.approx(objective(best[::-1]))


def test_eq45_order_matters_only_with_a_discount(six):
    for discount, spread in ((1, 0), (0.9, 0.1 * (0.5114815018653704 - 0.3294180846372995))):
        orders = permutations(["fatigue", "pain"])
        first, second = (tsp.acquire(six, order=o, discount=discount).objective for o in orders)
        assert first - second == pytest.approx(spread, abs=1e-12)


def test_a_hundred_candidates_are_ordered_exactly():
    model = tsp.datasets.random_system(100, rng=0)
    by_efficacy = tsp.score(model).table["efficacy"].sort_values(ascending=False)
    assert tsp.acquire(model, 40).order == tuple(by_efficacy.index[:40])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: tsp.best_set(m, 2, budget=0.5), "buys no target"),
        (lambda m: tsp.best_set(m, 7), "size must be.*at most 6"),
        (lambda m: tsp.best_set(m, 2, costs={"pain": 1}), "no value for insomnia"),
        (lambda m: tsp.acquire(m, 2, costs=-1), "costs for insomnia must be at least 0"),
        (lambda m: tsp.acquire(m), "Give length"),
        (lambda m: tsp.pairs(m, "pain"), "two candidates"),
    ],
)
def test_bad_input_is_named(six, call, message):
    with pytest.raises(tsp.InputError, match=message):
        call(six)


def test_a_prohibitive_cost_does_not_loosen_the_budget():
    best = tsp.best_set(tsp.datasets.clinic_system(), 3, costs=[1e15, 1, 1], budget=1)
    assert (best.targets, best.cost) == (("Insomnia",), 1)

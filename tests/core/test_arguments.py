"""Whatever container an argument comes in, it is read rightly or refused."""

import io

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.core.arguments import integer

MODEL = tsp.datasets.clinic_system()
NAMES, B, UNIT = MODEL.symptoms, MODEL.B.to_numpy(), np.eye(3)
NUMBERED = tsp.CLPN(B, [1, 2, 2.5], UNIT, UNIT, symptoms=[2, 0, 1], anchors=0)


def build(mean=1, **options):
    return tsp.CLPN(B, mean, UNIT, UNIT, anchors=0, **options)


@pytest.mark.parametrize(
    "make",
    [tuple, set, iter, np.array, pd.Index, pd.Series, lambda names: pd.Series(names, [4, 7])],
)
@pytest.mark.parametrize("act", [tsp.knockout, tsp.intervene, tsp.combine, tsp.propagate])
def test_targets_come_in_any_container(act, make):
    response = np.ravel(act(MODEL, make(["Fatigue", "Pain"])).response)
    np.testing.assert_allclose(response, B @ [1, 0, 2.5])


def test_a_set_of_names_gives_the_same_order_in_every_run():
    assert tsp.Plan(candidates=set("fbdaec")).candidates == tuple("abcdef")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: build({3, 1, 2}), "source_mean is a set"),
        (lambda: build(symptoms=set(NAMES)), "symptoms is a set"),
        (lambda: tsp.Plan(outcome_weights={3, 1, 2}), "outcome_weights is a set"),
        (lambda: tsp.run_sequence(MODEL, set(NAMES), stationary=True), "sequence is a set"),
        (lambda: tsp.acquire(MODEL, order=set(NAMES)), "order is a set"),
        (lambda: tsp.propagate({MODEL, MODEL.replace()}, "Pain"), "models is a set"),
        (lambda: tsp.intervene(MODEL, set(NAMES), spread=[0, 0.5, 1]), "doses is a set"),
        (lambda: build(pd.DataFrame([[5, 6, 7]])), "source_mean is a table"),
        (lambda: tsp.Plan(outcome_weights=pd.DataFrame([[5, 6, 7]])), "is a table"),
        (lambda: tsp.intervene(MODEL, MODEL.B), "target is a table"),
        (lambda: tsp.Plan(candidates={"Pain": True, "Fatigue": False}), "candidates takes names"),
        (lambda: tsp.dose_curve(MODEL, {"Pain": 0.5}), "targets takes names"),
        (lambda: tsp.knockout(NUMBERED, pd.Series({2: 1})), "target takes names"),
        (lambda: tsp.propagate(MODEL, {}), "names no symptom"),
        (lambda: tsp.propagate(MODEL, "Pain", steps=2, stationary="no"), "True or False"),
        (lambda: tsp.best_sequence(MODEL, 1, repeats="no"), "True or False"),
        (lambda: tsp.block_source(MODEL, "Pain", cross_only="no"), "True or False"),
        (lambda: tsp.rank_edges(MODEL, diagonal=None), "True or False"),
        (lambda: tsp.centrality(MODEL, diagonal="no"), "True or False"),
        (lambda: build(standardized="no"), "True or False"),
        (lambda: build(covariates=["age"]), "Name them in read_panel"),
        (lambda: build(scale=[(0, 3), (0, 4, 5)]), "Each end of scale"),
        (lambda: MODEL.predict([[1, 2, 3], [1, 2]]), "rows of equal length"),
        (lambda: MODEL.replace(symptoms=NAMES[::-1]), "cannot rename or reorder"),
        (lambda: MODEL.save(io.StringIO()), "name of a file"),
        (lambda: tsp.Plan.load(None), "name of a file"),
        (lambda: tsp.bounded_mean(MODEL.source_mean, NUMBERED.source_sd, (0, 4)), "labels"),
    ],
)
def test_what_would_be_misread_is_refused(call, message):
    with pytest.raises(tsp.InputError, match=message):
        call()


def test_numpy_scalars_and_generators_count_as_plain_values():
    plan = tsp.Plan(candidates=np.array("Pain"), outcome_weights=np.array(2), horizon=np.array(3))
    assert plan == tsp.Plan(candidates="Pain", outcome_weights=2, horizon=3)
    assert tsp.centrality(MODEL, diagonal=np.False_).diagonal is False
    assert tsp.dose_curve(MODEL, doses=iter([0, 0.5])).table.index.to_list() == [0, 0.5]
    response = tsp.knockout(MODEL, "Pain").response_of(iter([2, 0, 0]))
    np.testing.assert_allclose(response, [1.4, 0.8, 0])


@pytest.mark.parametrize(("model", "first"), [(NUMBERED, "0"), (MODEL, "Pain")])
def test_a_counted_index_holds_names_only_if_the_symptoms_are_so_named(model, first, tmp_path):
    tsp.Plan(outcome_weights=pd.Series([5, 1, 1])).save(tmp_path / "plan.json")
    table = tsp.score(model, tsp.Plan.load(tmp_path / "plan.json")).table
    assert table.equals(tsp.score(model, tsp.Plan(outcome_weights={first: 5})).table)


def test_a_series_of_partners_is_read_by_target():
    partners = {"Pain": "Insomnia", "Insomnia": ["Fatigue", "Pain"]}
    assert tsp.Plan(partners=pd.Series(partners)) == tsp.Plan(partners=partners)
    assert tsp.Plan(partners=pd.Series(NAMES)) == tsp.Plan(partners=NAMES)


def test_labels_are_followed():
    means = tsp.bounded_mean(pd.Series({"a": -1, "b": 1.5}), pd.Series({"b": 2, "a": 0}), (0, 3))
    np.testing.assert_allclose(means, [0, 1.5])
    person = pd.Series({"id": "p1", "Fatigue": 0, "Pain": 2, "Insomnia": 1})
    np.testing.assert_allclose(MODEL.predict(person), MODEL.intercept + B @ [2, 1, 0])
    assert tsp.CLPN(pd.DataFrame(B, NAMES), 1, UNIT, UNIT, anchors=0).B.equals(MODEL.B)


def test_replacing_by_name_keeps_the_other_symptoms():
    model = MODEL.replace(weights=[1, 2, 3], labels=list("abc"))
    changed = model.replace(weights={"Pain": 5}, labels={"Fatigue": "z"})
    assert (changed.weights.to_list(), changed.labels.to_list()) == ([5, 2, 3], list("abz"))


def test_a_whole_number_may_be_longer_than_a_float_holds():
    assert integer(2**128 + 1, "seed") == 2**128 + 1

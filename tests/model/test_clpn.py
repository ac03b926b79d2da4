import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp
from tsymperturb.model.records import Covariates


@pytest.fixture
def clinic():
    return tsp.datasets.clinic_system()


def test_eq1_eq8_a_prediction_by_hand(clinic):
    # The intercept of Fatigue is 2.5 - 0.3 * 2 - 0.5 * 2.5 = 0.65.
    person = {"Fatigue": 1, "Pain": 4, "Insomnia": 3}
    assert clinic.predict(person)["Fatigue"] == pytest.approx(0.65 + 0.3 * 3 + 0.5 * 1)
    table = pd.DataFrame([person], index=["a"]).assign(age=40)
    assert_allclose(clinic.predict(table).loc["a"], clinic.predict(person))


def test_eq9_eq10_eq11_moments_agree_with_simulation(six):
    model = six.replace(intercept=0.3)
    rng = np.random.default_rng(0)
    first = rng.multivariate_normal(model.source_mean, model.source_cov, 200_000)
    noise = rng.multivariate_normal(np.zeros(6), model.residual_cov, 200_000)
    second = 0.3 + first @ model.B.to_numpy().T + noise
    cov = np.cov(first.T, second.T)
    assert_allclose(model.outcome_mean, second.mean(axis=0), atol=0.008)
    assert_allclose(model.outcome_cov, cov[6:, 6:], atol=0.008)
    assert_allclose(model.cross_cov, cov[:6, 6:], atol=0.008)


def test_eq12_the_standardised_anchor_is_not_zero(clinic):
    assert_allclose(clinic.standardized_anchors, [-1 / 0.8, -2 / 0.8, -2.5])


def test_eq54_the_default_intercept_keeps_the_means(expected):
    given = dict(expected["model"])
    intercept = given.pop("intercept")
    model = tsp.CLPN(**given)
    assert_allclose(model.intercept, intercept, atol=1e-12)
    assert_allclose(model.outcome_mean, model.source_mean)


def test_eq40_samples_follow_the_model_over_three_waves(six):
    panel = six.sample(100_000, waves=3, rng=1)
    assert panel.sheet.equals(six.sheet)
    assert_allclose(panel.wave(1).cov(), six.source_cov, atol=0.015)
    third = six.B.to_numpy() @ six.outcome_cov.to_numpy() @ six.B.to_numpy().T + six.residual_cov
    assert_allclose(panel.wave(3).cov(), third, atol=0.015)
    assert (six.sample(5, rng=2).values == six.sample(5, rng=np.int64(2)).values).all()


def test_covariates_count_in_the_follow_up_variance_and_in_samples(clinic):
    effects, cross = np.array([[0.1], [0.0], [-0.2]]), np.array([[0.5], [0.0], [0.8]])
    age = Covariates(("age",), effects, np.array([50.0]), np.array([[4.0]]), cross)
    model = clinic.replace(covariates=age)
    assert model.outcome_cov.iloc[0, 0] == pytest.approx(0.64 + 0.04 + 2 * 0.1 * (0.35 + 0.16))
    panel = model.sample(200_000, rng=3)
    assert_allclose(panel.wave(2).cov(), model.outcome_cov, atol=0.012)
    assert panel.covariates["age"].mean() == pytest.approx(50, abs=0.02)
    moved = tsp.knockdown(model, "Fatigue", 0.6)
    after = panel.wave(2) - moved.response_of(panel.wave(1))
    assert_allclose(after.cov(), moved.outcome_cov, atol=0.012)


def test_labelled_input_is_aligned_by_label(six):
    rows, columns = six.symptoms[::-1], six.symptoms[2:] + six.symptoms[:2]
    model = tsp.CLPN(
        six.B.loc[rows, columns],
        six.source_mean[rows],
        six.source_cov.loc[columns, rows],
        six.residual_cov.loc[rows, rows],
        anchors=six.anchors[columns].to_dict(),
        symptoms=pd.Index(six.symptoms),
    )
    assert model.B.equals(six.B)
    assert model.distance.equals(six.distance)
    assert_allclose(model.outcome_cov, six.outcome_cov)


def test_a_model_cannot_be_changed_through_what_it_returns(clinic):
    B, mean = clinic.B, clinic.source_mean
    B.iloc[0, 0] = mean.iloc[0] = 9
    assert (clinic.B.iloc[0, 0], clinic.source_mean.iloc[0]) == (0.7, 1)


def test_replacing_one_anchor_keeps_the_others(six):
    assert six.replace(anchors={"fatigue": 1}).anchors.to_list() == [0, 1, 0, 0.5, 0, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"B": np.ones((3, 2))}, r"B must be square.*\(3, 2\)"),
        ({"B": [[1, 0, 0], [0, np.nan, 0], [0, 0, 1]]}, r"B has a missing.*\[1, 1\]"),
        ({"source_cov": np.eye(4)}, r"source_cov has shape \(4, 4\)"),
        ({"source_mean": [1, 2]}, "source_mean has 2 values"),
        ({"source_cov": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}, "source_cov is not positive semi"),
        ({"source_cov": np.diag([1e-12, 1, 1]) + 1e-5 * (1 - np.eye(3))}, "not positive semi"),
        ({"residual_cov": np.diag([1, -1, 1])}, "variance of Insomnia is negative"),
        ({"source_cov": [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]]}, "symmetric.*Pain and Insomnia"),
        ({"B": np.zeros((3, 3)), "residual_cov": np.diag([1, 1, 0])}, "Fatigue would not vary"),
        ({"anchors": {"Fatgue": 1}}, "Did you mean 'Fatigue'"),
        ({"anchors": None}, "anchors are not known"),
        ({"weights": [1, -1, 1]}, "weights for Insomnia must be at least 0"),
        ({"anchor": 1}, "unknown argument, 'anchor'"),
    ],
)
def test_bad_input_is_named(clinic, change, message):
    with pytest.raises(tsp.InputError, match=message):
        clinic.replace(**change)


def test_names_stay_text_in_a_notebook():
    model = tsp.CLPN(np.eye(2) / 2, 1, np.eye(2), np.eye(2), anchors=0, symptoms=["<b>", "x"])
    for result in (model, tsp.knockout(model, "<b>"), tsp.score(model)):
        assert "<b>" not in result._repr_html_()
        assert "&lt;b&gt;" in result._repr_html_()
        assert "not treatment effects" in repr(result)

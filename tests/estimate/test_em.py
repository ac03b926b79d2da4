import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

import tsymperturb as tsp
from tsymperturb.estimate.moments import em
from tsymperturb.estimate.moments.products import from_sums


def test_dropout_by_severity_biases_complete_pairs_but_not_em(as_panel):
    system, rng = tsp.datasets.random_system(8, radius=None, rng=1), np.random.default_rng(2)
    values = system.sample(4000, rng=rng).values.copy()
    later_mean, severity = values[:, 1].mean(axis=0), values[:, 0].mean(axis=1)
    values[severity + 0.2 * rng.normal(size=4000) > severity.mean(), 1] = np.nan
    by_em, by_pairs = (tsp.fit(as_panel(values), missing=how) for how in ("em", "complete"))
    truth = system.source_mean.to_numpy()
    np.testing.assert_allclose(by_em.source_mean, truth, atol=0.04)
    np.testing.assert_allclose(by_em.outcome_mean, later_mean, atol=0.04)
    assert (by_pairs.source_mean < truth - 0.15).all()
    assert by_em.estimation.n_used == 4000 and "missing at random" in by_em.notes[0]


def test_dropout_has_the_closed_form_of_the_factored_likelihood(study, as_panel):
    values = study()
    stayed = values[:, 0, 0] < 2.2
    values[~stayed, 1] = np.nan
    model = tsp.fit(as_panel(values), penalty=0, missing="em")
    ols = LinearRegression().fit(values[stayed, 0], values[stayed, 1])
    left = values[stayed, 1] - ols.predict(values[stayed, 0])
    np.testing.assert_allclose(model.B, ols.coef_, atol=1e-5)
    np.testing.assert_allclose(model.source_cov, np.cov(values[:, 0].T, bias=True))
    np.testing.assert_allclose(model.residual_cov, np.cov(left.T, bias=True), atol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_any_gaps_and_weights_zero_the_gradient_of_the_likelihood(study, seed):
    rows, rng = study(150, 3, seed).reshape(150, 6), np.random.default_rng(seed)
    rows[rng.random(rows.shape) < 0.2] = np.nan
    weights = rng.integers(0, 4, 150)
    sums, solved, _ = em.em_sums(rows, weights, np.repeat([0, 1], 3))
    _, mean, cov = from_sums(sums)
    by_mean, by_cov = np.zeros(6), np.zeros((6, 6))
    for row, share in zip(rows, weights / weights.sum(), strict=True):
        seen = ~np.isnan(row)
        precision = np.linalg.inv(cov[np.ix_(seen, seen)])
        pull = precision @ (row - mean)[seen]
        by_mean[seen] += share * pull
        by_cov[np.ix_(seen, seen)] += share * (np.outer(pull, pull) - precision)
    assert solved and max(np.abs(by_mean).max(), np.abs(by_cov).max()) < 1e-5


def test_duplicated_items_and_missing_covariates_are_handled(study, as_panel):
    values, age = study(), np.random.default_rng(1).normal(size=200)
    values[..., 1] = values[..., 0]
    whole = tsp.fit(as_panel(values, {"age": age}))
    values[:20, 1], values[20:30, 0, 3], values[-1], age[40:50] = np.nan, np.nan, np.nan, np.nan
    model = tsp.fit(as_panel(values, {"age": age}), missing="em")
    np.testing.assert_allclose(model.B, whole.B, atol=0.1)
    assert "199 of 200" in model.notes[0] and "40 of them" in model.notes[0]
    assert "s0 with s1" in model.notes[1]
    with pytest.raises(tsp.InputError, match="no single answer"):
        tsp.fit(as_panel(values), missing="em", penalty=0)


def test_too_few_pairs_are_refused(study, as_panel):
    values = study()
    values[10:, 1] = np.nan
    with pytest.raises(tsp.InputError, match="Too few pairs.*10 people.*at least 11"):
        tsp.fit(as_panel(values), missing="em")


def test_not_converging_warns(study, as_panel, monkeypatch):
    monkeypatch.setattr(em, "MAX_ITERATIONS", 2)
    values = study()
    values[:80, 1] = np.nan
    with pytest.warns(tsp.ModelWarning, match="did not converge"):
        tsp.fit(as_panel(values), missing="em")


def test_the_penalty_counts_only_people_seen_at_both_waves(study, as_panel):
    values = study()
    values[:80, 1], values[80:100, 0] = np.nan, np.nan
    scaled, baseline = (tsp.fit(as_panel(values), missing="em", penalty=p) for p in ("scaled", 0))
    r = np.diag(baseline.cross_cov) / (baseline.source_sd * baseline.outcome_sd)
    np.testing.assert_allclose(scaled.estimation.penalties, 1.5 * np.sqrt((1 - r**2) / 100))


def test_resamples_use_em_too(study, as_panel):
    values = study(1500, 3)
    # The most ill leave, so complete pairs have much lower means, and smaller responses.
    values[values[:, 0].mean(axis=1) > 2.2, 1] = np.nan
    result = tsp.bootstrap(as_panel(values), missing="em", n_resamples=40, rng=1)
    efficacy = result.intervals.loc["efficacy"]
    pairs = tsp.score(tsp.fit(as_panel(values))).table["efficacy"]
    assert (efficacy["low"] > pairs[efficacy.index]).all()
    kept = tsp.stability(as_panel(values), missing="em", n_resamples=10, rng=1).table["people"]
    assert kept.iloc[0] == 1425


@pytest.mark.slow
def test_resamples_without_a_maximum_are_stabilised_settled_and_counted(fixtures):
    panel = tsp.read_panel(fixtures / "estimate" / "em-realistic.csv", anchors=0)
    result = tsp.bootstrap(panel, missing="em", n_resamples=5, rng=1)
    said = " ".join(result.notes)
    assert "In 5 of 5 resamples the likelihood" in said and "ridge of 1%" in said
    assert "did not settle" not in said and "ridge" not in " ".join(result.model.notes)


def test_a_resample_with_a_constant_item_keeps_its_place(study):
    rows, waves = study(60, 2).reshape(60, 4), np.array([0, 0, 1, 1])
    rows[3:, 2], rows[10:20, 2:] = 0.5, np.nan
    weights = np.ones((3, 60))
    weights[1, :3], weights[2, 30:40] = 0, 0
    alone = [em.em_sums(rows, own, waves).sums for own in weights]
    np.testing.assert_allclose(em.em_sums(rows, weights, waves).sums, alone, atol=1e-3)
    assert abs(from_sums(alone[1]).cov[2, 2]) < 1e-12

"""Each change against a consequence that was derived by hand."""

import numpy as np
import pytest
from scipy.stats import norm

import tsymperturb as tsp

sim, CLINIC, SYSTEM = tsp.simulate, tsp.datasets.clinic_system(), tsp.datasets.paper_system()
B, SIGMA = CLINIC.B.to_numpy(), CLINIC.source_cov.to_numpy()
MEAN, SD = np.array([1, 2, 2.5]), np.array([0.8, 0.8, 1])
OWN = np.diag(np.diag(B))
CROSS = B - OWN


def sample(*changes):
    return sim.Scenario(CLINIC, *changes).sample(150_000, rng=1)


def slopes(*changes):
    """Least squares on the complete rows, by NumPy."""
    values = sample(*changes).values
    values = values[~np.isnan(values).any(axis=(1, 2))]
    centred = values - values.mean(axis=0)
    return np.linalg.lstsq(centred[:, 0], centred[:, 1])[0].T


def true_points(*changes):
    """The true responses in points, outcome by target."""
    truth = sim.Scenario(CLINIC, *changes).truth(rng=1)
    later_sd = sample(*changes).wave(2).std().to_numpy()
    return truth.responses[CLINIC.symptoms].to_numpy() * later_sd[:, None]


def near(found, expected, tolerance=0.012):
    np.testing.assert_allclose(found, expected, atol=tolerance)


def test_with_no_change_the_sample_and_the_truth_are_the_models():
    scenario = sim.Scenario(SYSTEM)
    near(scenario.sample(50, rng=2).values, SYSTEM.sample(50, rng=2).values, 1e-12)
    near(scenario.truth(rng=1).table, tsp.score(SYSTEM.replace(standardized=True)).table, 1e-9)


def test_measurement_error_dilutes_the_paths():
    noise = np.diag([0, 0.64, 0])
    near(slopes(sim.MeasurementError({"Insomnia": 0.5})), B @ SIGMA @ np.linalg.inv(SIGMA + noise))


def test_zero_inflation_lowers_means_and_inflates_persistence():
    panel = sample(sim.ZeroInflation(0.3))
    near(panel.wave(1).mean(), 0.7 * MEAN)
    lagged = np.diag(np.cov(panel.wave(1), panel.wave(2), rowvar=False)[:3, 3:])
    near(lagged, 0.7 * np.diag(B @ SIGMA) + 0.21 * MEAN**2, 0.02)


def test_a_floor_and_a_ceiling_collect_the_tails():
    scores = sample(sim.FloorCeiling(1, 3)).wave(1)
    near((scores == 1).mean(), norm.cdf(1, MEAN, SD), 0.005)
    near((scores == 3).mean(), norm.sf(3, MEAN, SD), 0.005)


@pytest.mark.parametrize(("levels", "cuts"), [(None, [0.5, 1.5, 2.5, 3.5]), (3, [1, 3])])
def test_ordinal_answers_have_the_normal_probabilities(levels, cuts):
    panel = sample(sim.Ordinal(0, 4, levels))
    shares = panel.wave(1)["Fatigue"].value_counts(normalize=True).sort_index()
    near(shares, np.diff(norm.cdf([-np.inf, *cuts, np.inf], 2.5, 1)), 0.005)
    assert panel.scale == (0, 4)


def test_skipped_items_leave_few_complete_rows():
    complete = ~np.isnan(sample(sim.MissingItems(0.1)).values).any(axis=(1, 2))
    near(complete.mean(), 0.9**6, 0.005)


@pytest.mark.parametrize("depends_on", ["nothing", "earlier"])
def test_dropout_at_random_leaves_the_paths_unbiased(depends_on):
    change = sim.Attrition(0.3, depends_on)
    panel = sample(change)
    stayed, total = panel.wave(2).notna().all(axis=1), panel.wave(1).sum(axis=1)
    near(stayed.mean(), 0.7, 0.005)
    shift = -0.8 * np.sqrt(SIGMA.sum()) * norm.pdf(norm.ppf(0.7)) / 0.7
    near(total[stayed].mean() - MEAN.sum(), shift * (depends_on == "earlier"), 0.02)
    near(slopes(change), B)


def test_dropout_on_the_unseen_score_follows_the_selection_formula():
    cut = norm.ppf(0.7)
    mills = norm.pdf(cut) / 0.7
    cov = np.block([[SIGMA, SIGMA @ B.T], [B @ SIGMA, CLINIC.outcome_cov.to_numpy()]])
    with_leaving = 0.8 * cov[:, 3:].sum(axis=1) / np.sqrt(cov[3:, 3:].sum())
    kept = cov - mills * (mills + cut) * np.outer(with_leaving, with_leaving)
    expected = kept[3:, :3] @ np.linalg.inv(kept[:3, :3])
    assert np.abs(expected - B).max() > 0.04
    near(slopes(sim.Attrition(0.3, "later")), expected)


def test_a_common_cause_biases_the_paths_and_not_the_effects():
    change, push = sim.CommonCause(0.7, ["Pain", "Fatigue"]), 0.7 * SD * [1, 0, 1]
    shared = np.outer(push, push)
    near(slopes(change), B + shared @ np.linalg.inv(SIGMA + shared))
    near(true_points(change), B * MEAN)


def test_stable_traits_mix_the_paths_with_the_identity():
    change, traits = sim.StableTraits(0.5, 0.3), np.outer(SD, SD) * (0.3 + 0.7 * np.eye(3))
    near(slopes(change), (B @ SIGMA + traits) @ np.linalg.inv(SIGMA + traits))
    near(true_points(change), B * MEAN)


@pytest.mark.parametrize("bend", [1, -0.5])
def test_a_bend_hides_from_the_fit_and_changes_the_effects(bend):
    near(slopes(sim.Nonlinear(bend)), B)
    removed = MEAN + bend * (SD * np.sqrt(2 / np.pi) - MEAN)
    near(true_points(sim.Nonlinear(bend)), OWN * MEAN + CROSS * removed)


@pytest.mark.parametrize("link", [0, 0.6])
def test_individual_dynamics_average_out_unless_linked_to_severity(link):
    change = sim.IndividualDynamics(0.5, link)
    near(slopes(change), OWN + CROSS * (1 + 0.5 * link * MEAN / SD))
    near(true_points(change), OWN * MEAN + CROSS * (MEAN + 0.5 * link * SD))
    extra = CROSS**2 @ (0.25 * (MEAN**2 + SD**2))
    if not link:
        near(sample(change).wave(2).var(), SD**2 + extra)


def test_drift_moves_the_truth_and_not_the_data():
    near(sample(sim.Drift(1)).values, sample().values, 0)
    halfway, moved = (sim.Drift(amount).future_paths(B) for amount in (0.5, 1))
    assert not np.allclose(moved, B)
    near(np.sort(moved, axis=None), np.sort(B, axis=None), 1e-12)
    near(halfway, (B + moved) / 2, 1e-12)
    later_sd = np.sqrt(np.diag(moved @ SIGMA @ moved.T + CLINIC.residual_cov))
    responses = sim.Scenario(CLINIC, sim.Drift(1)).truth(rng=1).responses[CLINIC.symptoms]
    near(responses, moved * MEAN / later_sd[:, None], 1e-9)


@pytest.mark.parametrize(("share", "count"), [(0, 0), (0.05, 23), (0.5, 231)])
def test_density_and_signs_set_the_counts_and_keep_the_means(share, count):
    model = sim.Scenario(SYSTEM, sim.SignBalance(0.4), sim.Density(share)).model
    paths = model.to_edges().query("source != outcome")["weight"]
    assert (len(paths), (paths < 0).sum()) == (count, round(0.4 * count))
    near(np.diag(model.B), np.diag(SYSTEM.B), 0)
    near(model.outcome_mean, SYSTEM.outcome_mean, 1e-12)


def test_changes_compose_in_one_order():
    changes = [
        sim.MissingItems(0.1),
        sim.Ordinal(),
        sim.MeasurementError(0.7),
        sim.StableTraits(0.3),
    ]
    first, second = sample(*changes).values, sample(*changes[::-1]).values
    near(first, second, 0)
    assert set(first[~np.isnan(first)]) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sim.Attrition(30), "share must be"),
        (lambda: sim.Attrition(0.3, "age"), "depends_on"),
        (lambda: sim.FloorCeiling(), "a floor, a ceiling"),
        (lambda: sim.FloorCeiling(3, 1), "low to high"),
        (lambda: sim.Ordinal(4, 0), "high must be"),
        (lambda: sim.Scenario(CLINIC, sim.MeasurementError(70)), "reliability for Pain"),
        (lambda: sim.Scenario(CLINIC, sim.CommonCause(1, "pian")), "Did you mean 'Pain'"),
        (lambda: sim.Scenario(CLINIC, sim.Ordinal), "Each change"),
        (lambda: sim.Scenario(CLINIC.replace(B=OWN), sim.Density(0.5)), "has none"),
        (lambda: sim.Scenario(CLINIC.replace(anchors=1)).truth(), "Pain is at its anchor"),
        (lambda: sim.Scenario(CLINIC).sample(10**9), "above the limit"),
    ],
)
def test_bad_changes_are_refused(make, words):
    with pytest.raises(tsp.InputError, match=words):
        make()

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp


@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_systems_meet_every_stated_design_fact(seed):
    model = tsp.datasets.paper_system() if seed is None else tsp.datasets.random_system(rng=seed)
    B = model.B.to_numpy()
    cross = B[~np.eye(22, dtype=bool)]
    assert ((cross > 0).sum(), (cross < 0).sum(), model.modules.nunique()) == (47, 6, 4)
    assert np.abs(np.linalg.eigvals(B)).max() == pytest.approx(0.827, abs=1e-5)
    residual_cov = model.residual_cov.to_numpy()
    ranges = [np.diag(B), model.source_mean, model.source_sd, np.sqrt(np.diag(residual_cov))]
    assert_allclose(
        [(min(x), max(x)) for x in ranges], [(0.43, 0.71), (1.44, 2.64), (0.63, 0.83), (0.38, 0.52)]
    )
    assert np.count_nonzero(residual_cov) == 22
    assert_allclose(model.intercept, (np.eye(22) - B) @ model.source_mean)
    corr = model.source_cov.to_numpy() / np.outer(model.source_sd, model.source_sd)
    same = np.array(model.modules.to_list())[:, None] == model.modules.to_list()
    assert corr[same].min() > corr[~same].max() >= corr[~same].min() > 0


def test_the_seven_named_bridges_are_the_strongest_cross_lagged_paths():
    edges = tsp.datasets.paper_system().to_edges().query("source != outcome").nlargest(7, "weight")
    assert set(zip(edges["source"], edges["outcome"], strict=True)) == {
        ("Insomnia", "Fatigue"),
        ("Fatigue", "Concentration difficulty"),
        ("Rumination", "Anxiety"),
        ("Rumination", "Insomnia"),
        ("Anxiety", "Palpitations"),
        ("Pain", "Insomnia"),
        ("Kinesiophobia", "Activity avoidance"),
    }


@pytest.mark.parametrize(("p", "paths"), [(2, 2), (3, 6), (9, 22), (60, 145)])
def test_random_systems_come_in_any_size(p, paths):
    model = tsp.datasets.random_system(p, rng=p)
    assert np.count_nonzero(model.B) == p + paths
    assert model.spectral_radius == pytest.approx(0.827)
    assert model.B.equals(tsp.datasets.random_system(p, rng=p).B)


def test_an_unreachable_radius_is_refused():
    with pytest.raises(tsp.InputError, match="radius=None"):
        tsp.datasets.random_system(6, n_paths=1, rng=0)
    assert np.count_nonzero(tsp.datasets.random_system(6, n_paths=1, radius=None, rng=0).B) == 7


def test_the_running_example_has_round_follow_up_sds():
    assert_allclose(tsp.datasets.clinic_system().outcome_sd, [0.8, 0.8, 1])

import numpy as np
import pytest
from matplotlib.patches import Circle

import tsymperturb as tsp


@pytest.fixture(scope="module")
def panel(clinic):
    drawn = clinic.sample(400, rng=1)
    values, arm = drawn.values.copy(), np.array(["$a^$", "_b", "_b", "_b"] * 100)
    values[arm == "_b", 0, 1] -= 1
    values[arm == "_b", 1] -= clinic.B["Insomnia"].to_numpy()
    return tsp.Panel(values, groups={"arm": arm}, waves=["wave1", "wave2"], **drawn.description())


@pytest.fixture(scope="module")
def comparison(panel):
    return tsp.compare_groups(panel, "arm", n_resamples=60, rng=1)


def texts(items):
    return [item.get_text() for item in items]


def intervals(ax):
    """For each series, rows of low, estimate and high."""
    pairs = zip(ax.collections[::2], ax.collections[1::2], strict=True)
    return [
        np.insert(np.array(b.get_segments())[..., 0], 1, d.get_offsets()[:, 0], 1) for b, d in pairs
    ]


def test_each_group_has_its_own_ranks_and_intervals(comparison):
    ax = tsp.plot.groups(comparison)
    names = texts(ax.get_yticklabels())
    for level, drawn in zip(comparison.levels, intervals(ax), strict=True):
        table = comparison.bootstraps[level].table
        np.testing.assert_array_equal(drawn, table.loc[names, ["rank_low", "rank", "rank_high"]])
    assert texts(ax.get_legend().get_texts()) == ["$a^$ (n = 100)", "_b (n = 300)"]
    written = [float(p.lstrip("<")) for p in texts(ax.texts)[1:4]]
    assert written == pytest.approx(list(comparison.table["p_adjusted"][names]), abs=1e-3)


def test_both_networks_have_the_same_places_and_their_own_paths(comparison):
    ax = tsp.plot.group_networks(comparison)
    places = [patch.center for patch in ax.patches if isinstance(patch, Circle)]
    assert places[:3] == places[3:]
    own = [np.diag(comparison.models[level].standardized_B) for level in comparison.levels]
    written = [float(t.get_text()) for t in ax.texts if t.get_position() in places]
    assert written == pytest.approx(np.ravel(own), abs=0.005)


def test_the_trial_shows_its_three_effects_and_its_outcome(panel, collisions):
    check = tsp.check_trial(panel, "arm", control="$a^$", n_resamples=60, rng=1)
    with tsp.plot.page(5):
        ax = tsp.plot.trial(check)
    table = check.table.loc[texts(ax.get_yticklabels())]
    for part, drawn in zip(["engagement", "predicted", "observed"], intervals(ax), strict=True):
        np.testing.assert_array_equal(drawn, table[[f"{part}_low", part, f"{part}_high"]])
    assert check.outcome in " ".join(ax.get_title("left").split())
    assert texts(ax.get_legend().get_texts())[0] == "Engagement at wave1"
    assert collisions([*ax.texts, ax.xaxis.label]) == []
    assert texts(tsp.plot.trial(check, top=1).get_yticklabels()) == ["Insomnia"]


def test_items_on_very_different_scales_are_drawn_in_sds(panel):
    mixed = tsp.Panel(panel.values * (30, 1, 1), groups=panel.groups, **panel.description())
    check = tsp.check_trial(mixed, "arm", control="$a^$", n_resamples=60, rng=1)
    ax = tsp.plot.trial(check)
    expected = check.table["observed"] / check.model.outcome_sd
    assert list(intervals(ax)[2][:, 1]) == list(expected) and "SDs" in ax.get_xlabel()


@pytest.mark.parametrize("name", ["groups", "group_networks", "trial", "rivals", "differences"])
def test_the_wrong_kind_of_result_is_refused(name, clinic):
    with pytest.raises(tsp.InputError, match="got CLPN. Make one with tsp"):
        getattr(tsp.plot, name)(clinic)

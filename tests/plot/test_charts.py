"""Each chart draws its result's numbers, against the right names."""

import numpy as np
import pytest

import tsymperturb as tsp


def row_names(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def column_names(ax):
    return [label.get_text() for label in ax.get_xticklabels()]


def bars(ax):
    return dict(zip(row_names(ax), (bar.get_width() for bar in ax.containers[0]), strict=True))


def grid(ax):
    return ax.collections[0].get_array().filled(np.nan)


def curves(ax):
    return {line.get_gid(): line.get_ydata() for line in ax.lines if line.get_gid()}


def words(ax):
    return [text.get_text() for text in ax.texts]


@pytest.fixture(scope="module")
def resampled(paper):
    return tsp.bootstrap(paper.sample(200, rng=1), n_resamples=40, rng=1)


def test_a_worsening_is_hatched(clinic):
    ax = tsp.plot.response(tsp.knockout(clinic, "Fatigue"))
    assert bars(ax) == pytest.approx({"Pain": 0.625, "Insomnia": -0.3125, "Fatigue": 1.25})
    assert [bool(bar.get_hatch()) for bar in ax.containers[0]] == [False, True, False]


def test_a_block_in_original_units(clinic):
    ax = tsp.plot.response(tsp.block_edge(clinic, "Insomnia", "Fatigue"), units="original")
    assert bars(ax) == pytest.approx({"Pain": 0, "Insomnia": 0, "Fatigue": 0.8 * 0.3 * 2})
    assert "original units" in ax.get_xlabel()


def test_unchanged_symptoms_share_a_row(paper):
    result = tsp.knockout(paper, "Fatigue")
    moved = result.standardized[result.standardized != 0].to_dict()
    assert bars(tsp.plot.response(result)) == moved | {"16 unchanged symptoms": 0}


def test_edges(paper):
    result = tsp.rank_edges(paper)
    ax, best = tsp.plot.edges(result, top=4), result.table.head(4)
    assert bars(ax) == {f"{e.source} → {e.outcome}": e.efficacy for e in best.itertuples()}
    assert words(ax)[-4:] == [f"{loss:.1%}" for loss in best["capacity_loss"]]


def test_the_matrix_is_outcome_by_source(clinic):
    ax = tsp.plot.matrix(clinic)
    assert grid(ax)[row_names(ax).index("Insomnia"), column_names(ax).index("Pain")] == 0.4
    assert ax.yaxis_inverted() and ax.get_xlabel().startswith("Source")


def test_grids_keep_names_and_numbers_together_when_modules_are_mixed(paper):
    model = paper.replace(modules=["a", "b"] * 11)
    scores, pairs = tsp.score(model), tsp.pairs(model, model.symptoms[:9])
    for ax, table in [
        (tsp.plot.responses(scores, top=12), scores.responses),
        (tsp.plot.pairs(pairs), pairs.increments),
    ]:
        np.testing.assert_array_equal(grid(ax), table.loc[row_names(ax), column_names(ax)])
        assert row_names(ax)[: len(column_names(ax))] == column_names(ax)
    assert row_names(ax)[:2] == model.symptoms[0:4:2]


def test_responses_can_keep_only_the_outcomes_that_move_most(paper):
    scores = tsp.score(paper)
    ax, targets = tsp.plot.responses(scores, top=2, outcomes=5), list(scores.table.index[:2])
    sizes = scores.responses[targets].drop(targets).abs().max(axis=1)
    assert row_names(ax)[:2] == targets and len(row_names(ax)) == 5
    assert sizes[row_names(ax)[2:]].min() >= sizes.drop(row_names(ax)[2:]).max()
    assert "Not shown: the 17 outcomes with the smallest responses." in words(ax)


def test_a_large_grid_marks_each_negative_cell(paper):
    marked = {t.get_position() for t in tsp.plot.matrix(paper).texts if t.get_text() == "−"}
    assert marked == {(i, j) for j, i in np.argwhere(paper.B.to_numpy() < 0)}


def test_the_profile_marks_an_undefined_utility(clinic):
    scores = tsp.score(clinic.replace(modules="one"))
    ax = tsp.plot.profile(scores, top=2)
    np.testing.assert_array_equal(grid(ax), scores.normalized.head(2))
    assert [t.get_position() for t in ax.texts if t.get_text() == "n/a"] == [(3, 0), (3, 1)]


@pytest.mark.parametrize("check", ["dose_linearity", "additivity", "order_invariance"])
@pytest.mark.parametrize(("bounds", "verdict"), [(None, "holds"), ((0, 4), "fails")])
def test_identity(clinic, check, bounds, verdict):
    result = tsp.check_identities(clinic, bounds=bounds)
    ax = tsp.plot.identity(result, check=check)
    points = getattr(result, check)[["expected", "computed"]]
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), points)
    assert ax.get_title("left").endswith(verdict)


def test_curves(clinic):
    doses = tsp.dose_curve(clinic, bounds=(0, 4))
    later = tsp.propagate(clinic, "Pain", steps=3, stationary=True)
    for ax, table in [
        (tsp.plot.dose_curve(doses), doses.table),
        (tsp.plot.trajectory(later), later.standardized),
        (tsp.plot.trajectory(later, units="original"), later.response),
    ]:
        assert {name: list(y) for name, y in curves(ax).items()} == table.to_dict("list")


@pytest.mark.parametrize("top", [8, None])
def test_horizon_labels_are_apart_and_in_the_order_of_their_lines(paper, top, collisions):
    result = tsp.horizon_profile(paper, steps=12, stationary=True)
    ax = tsp.plot.horizon(result, top=top)
    labels = sorted((t for t in ax.texts if t.get_gid() == "name"), key=lambda t: t.xy[1])
    ends = result.efficacy.iloc[-1][result.table.index[:top]].sort_values()
    assert [label.get_text() for label in labels] == list(ends.index)
    assert {name: y[-1] for name, y in curves(ax).items()} == ends.to_dict()
    assert collisions([*labels, ax.xaxis.label]) == []


def test_sequences_show_each_set_of_targets_once_beside_its_other_orders(clinic):
    search = tsp.best_sequence(clinic, 2, stationary=True)
    ax, table = tsp.plot.sequences(search), search.table
    sets = table.groupby([table[["step_1", "step_2"]].apply(frozenset, axis=1)], sort=False)
    best = sets.head(1)
    assert row_names(ax) == list(best["step_1"] + " → " + best["step_2"]) and len(best) == 3
    assert list(ax.collections[0].get_offsets()[:, 0]) == list(best["utility"])
    ranges = [np.ptp(line.get_xdata()) for line in ax.lines]
    assert ranges == pytest.approx(list(best["order_sensitivity"]))


def test_curves_differ_without_modules_and_one_that_hides_another_is_broken():
    twins = tsp.CLPN(np.diag([0.6, 0.4, 0.4, 0.2]), 2, np.eye(4), np.eye(4), anchors=0)
    lines = [line for line in tsp.plot.dose_curve(tsp.dose_curve(twins)).lines if line.get_gid()]
    assert (
        len({line.get_color() for line in lines}) == len({line.get_marker() for line in lines}) == 4
    )
    assert [line.is_dashed() for line in lines] == [False, False, True, False]


def test_straight_lines_are_in_the_legend_only_where_they_can_be_seen(clinic, paper):
    def legend(model):
        ax = tsp.plot.dose_curve(tsp.dose_curve(model, bounds=(0, 4)))
        return [entry.get_text() for entry in ax.get_legend().get_texts()]

    assert "Straight line" in legend(
        clinic.replace(source_mean=1, intercept=None)
    ) and "Straight line" not in legend(paper)


def test_a_module_is_not_named_like_a_symptom(paper):
    entries = tsp.plot.ranking(tsp.score(paper)).get_legend().get_texts()
    assert {entry.get_text() for entry in entries} == {
        "Sleep and energy",
        "Mood",
        "Anxiety module",
        "Pain module",
    }


def test_every_number_in_a_cell_has_a_contrast_of_five_or_more(paper):
    waves = tsp.compare_waves(tsp.fit_waves(paper.sample(200, waves=3, rng=1)))
    for ax in (tsp.plot.wave_agreement(waves), tsp.plot.responses(tsp.score(paper), top=10)):
        mesh = ax.collections[0]
        shades = mesh.to_rgba(mesh.get_array())[..., :3]
        light = ((shades + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722] + 0.05
        numbers = [t for t in ax.texts if t.get_color() in ("white", "black")]
        assert len(numbers) > 40
        for number in numbers:
            cell = light[number.get_position()[::-1]]
            assert 1.05 / cell > 5 if number.get_color() == "white" else cell / 0.05 > 8


def test_ranking(paper):
    scores = tsp.score(paper)
    drawn = bars(tsp.plot.ranking(scores, top=5))
    assert list(drawn.items()) == list(scores.table["tvpps"].head(5).items())


def test_centrality_names_stay_apart_when_all_ranks_tie(paper, collisions):
    ring = tsp.CLPN(0.3 * np.roll(np.eye(22), 1, 0), 2, np.eye(22), np.eye(22), anchors=0)
    for model in (paper, ring):
        result = tsp.compare_centrality(model)
        ax = tsp.plot.centrality(result, measure="burden")
        drawn = ax.collections[-1].get_offsets()[:, 0]
        assert list(drawn) == list(result.ranks.loc[row_names(ax), "burden"])
        assert collisions(ax.get_yticklabels()) == []


def test_the_leading_rows_of_the_comparison_keep_the_whole_scale(paper):
    ax = tsp.plot.centrality(tsp.compare_centrality(paper), top=3)
    assert row_names(ax) == list(tsp.score(paper).table.index[:3]) and ax.get_xlim()[1] > 22


def test_rank_intervals(resampled):
    ax, table = tsp.plot.ranking(resampled, top=6, k=3), resampled.table.head(6)
    ends = np.array(ax.collections[0].get_segments())[:, :, 0]
    np.testing.assert_array_equal(ends, table[["rank_low", "rank_high"]])
    assert row_names(ax) == list(table.index)
    assert words(ax) == ["In the\ntop 3", *(f"{share:.0%}" for share in table["p_top3"])]


def test_rank_distribution_and_outranks(resampled):
    ax = tsp.plot.rank_distribution(resampled)
    np.testing.assert_array_equal(grid(ax), resampled.rank_distribution.loc[row_names(ax)])
    assert (ax.get_xticks()[0], column_names(ax)[0]) == (0, "1")
    ax = tsp.plot.outranks(resampled, top=4)
    row, column = resampled.ranks[row_names(ax)[0]], resampled.ranks[column_names(ax)[3]]
    assert grid(ax)[0, 3] == (row < column).mean()


def test_edge_intervals_are_those_of_the_strongest_cross_lagged_paths(resampled):
    ax = tsp.plot.edge_intervals(resampled, top=5)
    edges = resampled.edges.query("source != outcome")
    edges = edges.set_index(edges["source"] + " → " + edges["outcome"])
    assert set(row_names(ax)) == set(edges["standardized"].abs().nlargest(5).index)
    ends = np.array(ax.collections[0].get_segments())[:, :, 0]
    np.testing.assert_array_equal(ends, edges.loc[row_names(ax), ["low", "high"]])


@pytest.mark.parametrize(("units", "words"), [("sd", "SDs"), ("original", "original units")])
def test_an_axis_over_waves_names_the_results_units(six, units, words):
    options = {"steps": 2, "stationary": True, "units": units}
    assert words in tsp.plot.horizon(tsp.horizon_profile(six, **options)).get_ylabel()
    assert words in tsp.plot.sequences(tsp.best_sequence(six, 2, **options)).get_xlabel()


def test_a_cells_number_is_white_only_on_a_dark_cell():
    ax = tsp.plot.profile(tsp.score(tsp.datasets.clinic_system().replace(modules="one")))
    colors = {label.get_text(): label.get_color() for label in ax.texts}
    assert colors["100"] == "white"
    assert colors["0"] == colors["26"] == colors["n/a"] == "black"

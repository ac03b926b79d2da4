from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tsymperturb as tsp
from tsymperturb.analysis import findings
from tsymperturb.report import tables
from tsymperturb.report.methods import methods


@pytest.fixture(scope="module")
def panel():
    return tsp.datasets.clinic_system().sample(600, waves=3, rng=1)


@pytest.fixture(scope="module")
def result(panel):
    return tsp.analyze(panel, n_resamples=200)


def test_each_part_is_what_its_own_function_gives(panel):
    plan = tsp.Plan(outcome_weights={"Pain": 3}, block=0.5, horizon=2, gamma=0.3)
    options = {"waves": (2, 3), "penalty": 0.02, "rng": 7}
    found, model = tsp.analyze(panel, plan, n_resamples=30, **options), tsp.fit(panel, **options)
    weights = {"outcome_weights": {"Pain": 3}}
    own = {
        "scores": tsp.score(model, plan),
        "bootstrap": tsp.bootstrap(panel, plan, n_resamples=30, **options),
        "signal": tsp.check_signal(panel, **options),
        "stability": tsp.stability(panel, plan, n_resamples=30, **options),
        "sensitivity": tsp.sensitivity(panel, plan, **options),
        "weight_sensitivity": tsp.weight_sensitivity(model, plan, rng=7),
        "attrition": tsp.attrition(panel, waves=(2, 3)),
        "dose_curve": tsp.dose_curve(model, found.table.index, **weights),
        "pairs": tsp.pairs(model, found.table.index, **weights),
        "blocked_edges": tsp.rank_edges(model, block=0.5, horizon=2, gamma=0.3, **weights),
        "centrality": tsp.compare_centrality(model, plan),
        "waves": tsp.compare_waves(tsp.fit_waves(panel, penalty=0.02), plan),
    }
    for name, part in own.items():
        assert_frame_equal(getattr(found, name).table, part.table, obj=name)
    first = tsp.check_signal(panel, penalty=0.02, rng=7)
    assert found.wave_signals["1 to 2"].statistic == first.statistic
    assert found.wave_signals["2 to 3"] is found.signal
    assert not found.skipped


def test_without_resampling_nothing_is_random_and_it_says_so(panel):
    first, second = (tsp.analyze(panel, n_resamples=0, rng=seed) for seed in (1, 2))
    assert first.skipped.keys() == {"bootstrap", "signal", "stability", "weight_sensitivity"}
    assert not first.wave_signals
    assert "cv" not in first.sensitivity.table["value"].to_list()
    assert repr(first) == repr(second)
    assert repr(first).startswith("Not checked")
    assert "signal test, rank intervals" in findings.checks(first)["Not checked"]
    assert "Sampling error was not assessed" in methods(first)


def test_the_verdict_is_the_worst_finding(result):
    def headline(**parts):
        steady = replace(result.stability, cs=pd.Series({"tvpps": 0.28}))
        return findings.verdict(replace(result, **{"stability": steady} | parts)).headline

    def led(share):
        return replace(result.bootstrap, table=result.table.assign(p_top1=[share, 1 - share, 0]))

    firm, shaky = led(0.8), replace(result.stability, cs=pd.Series({"tvpps": 0.21}))
    assert "holds" in headline(bootstrap=firm)
    assert "uncertain" in headline(bootstrap=led(0.79))
    assert "too few" in headline(bootstrap=replace(firm, ranks=firm.ranks.head(199)))
    assert "unstable" in headline(bootstrap=firm, stability=shaky)
    assert "Weak" in headline(stability=shaky, signal=replace(result.signal, r2_model=0))
    assert "No cross-lagged signal" in headline(signal=replace(result.signal, p_value=0.06))


def test_a_tie_of_all_is_not_passed_off_as_a_firm_first_place(panel):
    empty = tsp.analyze(panel, penalty=5, n_resamples=20)
    assert findings.verdict(empty).level == "bad"
    assert findings.answer(empty) == "All 3 candidates tie."
    assert "came first" not in repr(empty)
    assert "1 to 2, a tie; 2 to 3, a tie." in findings.checks(empty)["Other waves"]


def test_a_side_analysis_that_cannot_run_gives_its_reason(panel):
    values = np.array(panel.values)
    values[:, 2, 0] = 1
    found = tsp.analyze(tsp.Panel(values, symptoms=panel.symptoms, anchors=0), n_resamples=0)
    assert found.waves is None
    assert "Pain at wave 3" in findings.checks(found)["Not checked"]


def test_worsening_is_called_out(result):
    cases = findings.worsening(result)
    assert cases.loc[0, ["target", "outcome"]].to_list() == ["Fatigue", "Insomnia"]
    own = tsp.knockout(result.model, "Fatigue").standardized["Insomnia"]
    assert cases.loc[0, "response"] == pytest.approx(own)
    alone = tsp.analyze(result.panel, tsp.Plan(candidates="Fatigue"), n_resamples=0)
    harm = f"Knocking out Fatigue is predicted to worsen Insomnia by {-own:.2f} SD."
    assert findings.checks(alone)["Worsening"] == harm
    assert "Worsening" not in findings.checks(result)


def test_the_methods_paragraph_has_the_real_settings(fixtures):
    path = fixtures / "inputs/totals-and-age.csv"
    study = tsp.read_panel(path, scale=(0, 3), covariates="age", reverse="phq2")
    plan = tsp.Plan(horizon=3, gamma=0.2, block=0.5, utility_weights={"efficacy": 2})
    text = methods(tsp.analyze(study, plan, penalty=0.07, missing="em", n_resamples=25, rng=9))
    for words in (
        *("scored 0 to 3", "We reversed phq2", "Of 160 people", "EM algorithm", "penalty of 0.07"),
        *("adjusted for age", "efficacy (2)", "weakened by 50%", "horizon of 3", "discount of 0.2"),
        *("25 bootstrap resamples", "seed 9", "not treatment effects"),
    ):
        assert words in text
    assert "module reach (" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [({"rng": None}, "seed"), ({"n_resamples": -1}, "at least 0"), ({"n_resamples": 1e9}, "limit")],
)
def test_bad_options_are_refused(panel, options, message):
    with pytest.raises(tsp.InputError, match=message):
        tsp.analyze(panel, **options)


def test_the_methods_paragraph_names_every_reversed_item():
    names = [f"q{i}" for i in range(1, 26)]
    columns = [f"{name}_T{wave}" for wave in (1, 2) for name in names]
    frame = pd.DataFrame(np.random.default_rng(1).integers(0, 4, (60, 50)), columns=columns)
    text = methods(tsp.analyze(tsp.read_panel(frame, reverse=names[:23]), n_resamples=0))
    assert "q21, q22 and q23 on the scale of 0 to 3, the range of the answers." in text


def test_notes_are_chosen_by_what_they_are_and_not_by_their_words(panel):
    values = np.array(panel.values[:, :2])
    values[values[:, 0, 0] > 2.5, 1] = np.nan
    study = tsp.Panel(
        values,
        symptoms=panel.symptoms,
        anchors=0,
        waves=["differed", "resamples"],
        notes=["Reversed by the registry."],
    )
    found = tsp.analyze(study, n_resamples=20)
    said, sections = findings.notes(found), findings.section_notes(found)
    assert [note in said for note in found.attrition.notes] == [False, True]
    assert said[-1].startswith("20 resamples are few")
    assert sections["bootstrap"] == [found.bootstrap.notes[-1]]
    assert sections["stability"] == ["20 subsamples are few for a CS coefficient. Draw more."]
    assert "registry" not in methods(found)


def test_a_top_that_holds_everyone_is_not_shown_as_agreement(result):
    shown = tables.for_page(result)
    assert "Top overlap" not in shown["centrality"] and "Top overlap" not in shown["agreement"]
    assert shown["centrality"]["First"].to_list() == list(result.centrality.ranks.idxmin()[1:])
    many = tsp.analyze(tsp.datasets.paper_system().sample(100, rng=1), n_resamples=0)
    assert "Top overlap" in tables.for_page(many)["centrality"]


def test_one_resample_is_singular(panel):
    found = tsp.analyze(panel, n_resamples=1)
    assert "of 1 resample (" in repr(found) and "1 bootstrap resample of" in methods(found)

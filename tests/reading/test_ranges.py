"""Reversing, anchors and missing codes go by each item's own range."""

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.core.notes import Level

pytestmark = pytest.mark.filterwarnings("error")
SCALES = [(0, 3), (1, 4), (1, 5), (0, 4), (1, 7), (0, 10), (0, 100)]


def drawn(rng, ranges, n=300):
    """Two waves of correlated answers that use the whole of each item's range."""
    low, high = np.array(list(ranges.values())).T
    share = 0.45 + 0.2 * rng.normal(size=(n, 1, 1)) + 0.25 * rng.normal(size=(n, 2, len(ranges)))
    return np.round(low + (high - low) * np.clip(share, 0, 1))


def frame_of(scores, names):
    columns = [f"{name}_T{t}" for t in (1, 2) for name in names]
    return pd.DataFrame(scores.reshape(len(scores), -1), columns=columns).rename_axis("id")


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_scales_is_drafted_reversed_and_anchored_by_item(refuses, seed):
    rng = np.random.default_rng(seed)
    ranges = {name: SCALES[rng.integers(len(SCALES))] for name in ("sad", "tired", "calm", "pain")}
    scores = drawn(rng, ranges)
    stored = scores.copy()
    stored[..., 2] = sum(ranges["calm"]) - scores[..., 2]
    frame, ends = frame_of(stored, ranges), np.array(list(ranges.values()))
    sheet = tsp.inspect_file(frame).sheet
    drafted = sheet[["low", "high"]].to_numpy()
    assert ((drafted == ends) | np.isnan(drafted)).all() and np.isnan(drafted).sum() <= 2
    for options in ({}, {"symptoms": sheet}, {"ranges": ranges}):
        if np.isnan(drafted[2]).any() and "ranges" not in options:
            refuses(frame, "both ends", reverse="calm", **options)
            continue
        panel = tsp.read_panel(frame, reverse="calm", **options)
        np.testing.assert_array_equal(panel.values, scores)
        known = ~np.isnan(drafted[:, 0]) | ("ranges" in options)
        np.testing.assert_array_equal(panel.anchors[known], ends[known, 0])
    np.testing.assert_array_equal(panel.ranges, ends)


@pytest.mark.parametrize("own", [(0, 3), (1, 4), (0, 10)])
def test_an_item_is_not_reversed_on_anothers_range(refuses, own):
    ranges = (
        {"sad": (0, 4), "tired": (0, 4), "calm": own}
        if own[1] < 10
        else {"sad": (0, 100), "calm": own}
    )
    frame = frame_of(drawn(np.random.default_rng(1), ranges, 1000), ranges)
    refuses(frame, f'--range "calm={own[0]}:{own[1]}"', scale=ranges["sad"], reverse="calm")
    refuses(frame, "cannot be reversed", ranges={"calm": (0, 100)}, reverse="calm")


def test_a_range_that_may_be_anothers_is_questioned():
    ranges = {"sad": (0, 4), "tired": (0, 4), "calm": (0, 3)}
    frame = frame_of(drawn(np.random.default_rng(1), ranges, 100), ranges)
    for options, doubts in (({}, 1), ({"ranges": {"calm": (0, 4)}}, 0)):
        notes = tsp.read_panel(frame, scale=(0, 4), reverse="calm", **options).notes
        assert sum(n.level == Level.CRITICAL and "No answer to calm" in n for n in notes) == doubts


def test_an_end_that_few_would_reach_does_not_stop_a_reversal():
    rng = np.random.default_rng(2)
    scores = np.clip(np.round(rng.normal(1.6, 0.45, (2000, 2, 3))), 0, 4)
    assert scores.max() == 3
    panel = tsp.read_panel(frame_of(scores, "abc"), scale=(0, 4), reverse="a")
    np.testing.assert_array_equal(panel.values[..., 0], 4 - scores[..., 0])


@pytest.mark.parametrize(("code", "top"), [(99, 100), (9, 10), (77, 100)])
@pytest.mark.parametrize("stated", [False, True])
def test_a_missing_code_stays_a_score_where_it_is_one(follow, code, top, stated):
    ranges = {"sad": (0, 3), "tired": (0, 3), "pain": (0, top)}
    scores = drawn(np.random.default_rng(3), ranges)
    scores[:8, 1, 0], scores[:2, 0, 2] = code, code
    panel = follow(frame_of(scores, ranges), **({"ranges": ranges} if stated else {}))
    scores[:8, 1, 0] = np.nan
    np.testing.assert_array_equal(panel.values, scores)
    assert panel.provenance.missing_codes == {str(code): 8}


def test_a_code_that_piles_up_on_the_long_scale_is_missing_there_too():
    ranges = {"sad": (0, 3), "tired": (0, 3), "pain": (0, 100)}
    scores = drawn(np.random.default_rng(4), ranges)
    scores[:40, 1] = 99
    frame = frame_of(scores, ranges)
    assert np.isnan(tsp.read_panel(frame, missing_codes=99).values[:40, 1]).all()
    kept = tsp.read_panel(frame, missing_codes=99, ranges=ranges)
    assert any(n.level == Level.CRITICAL and "far more common" in n for n in kept.notes)


def test_a_scale_that_is_off_by_one_is_not_mended_by_a_missing_code(wide, offered):
    problem = tsp.inspect_file(wide.set_index("id") + 1, scale=(0, 3)).problem
    assert offered(problem) == [{"scale": (1, 4)}] and "missing" not in problem


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ranges": {"phq1": (0, 2)}}, ["phq1_T", "0 to 2", '--range "phq']),
        ({"ranges": {"phq1": "3"}}, ["LOW:HIGH"]),
        ({"ranges": {"gad*": (0, 3)}}, ["gad*"]),
        ({"symptoms": [{"symptom": "phq1", "low": 3, "high": 0}, {"symptom": "phq2"}]}, ["phq1"]),
        ({"symptoms": [{"symptom": "phq1", "low": 1}, {"symptom": "phq2"}]}, ["1 upwards"]),
        ({"symptoms": [{"symptom": "phq1", "high": "x"}, {"symptom": "phq2"}]}, ["high for phq1"]),
    ],
)
def test_a_wrong_range_is_named(wide, refuses, options, words):
    refuses(wide, *words, **options)

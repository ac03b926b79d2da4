"""Each item's own range, from the description to bounded responses and saved models."""

import numpy as np
import pytest

import tsymperturb as tsp


def model(unit=1.0, **description):
    """Mood from 0 to 3, and pain from 0 to 3 units."""
    units = np.array([1.0, unit])
    B = np.array([[0.5, 0.3], [0.4, 0.5]]) * units[:, None] / units
    cov = np.diag(units**2)
    return tsp.CLPN(B, units, cov, cov / 2, symptoms=["mood", "pain"], **description)


def test_an_own_range_overrides_the_scale_and_sets_the_anchor():
    mixed = model(scale=(0, 3), ranges={"pain": (1, 100)})
    assert mixed.ranges.to_numpy().tolist() == [[0, 3], [1, 100]]
    assert mixed.anchors.to_list() == [0, 1] and mixed.scale is None
    assert mixed.sheet["high"].to_list() == [3, 100]
    assert model(ranges=[(0, 3), (0, 3)]).scale == (0, 3)
    assert model(anchors=0, ranges={"pain": (0, 100)}).bounds is None


def test_replace_and_save_keep_the_ranges(tmp_path):
    mixed = model(anchors=0, ranges={"pain": (0, 100)})
    mixed.save(tmp_path / "model.json")
    assert "NaN" not in (tmp_path / "model.json").read_text()
    assert tsp.CLPN.load(tmp_path / "model.json").ranges.equals(mixed.ranges)
    assert mixed.replace(ranges={"mood": (0, 3)}).ranges["high"].to_list() == [3, 100]
    assert mixed.replace(scale=(0, 4)).scale == (0, 4)


def test_bounded_doses_do_not_depend_on_an_items_units():
    same, mixed = model(scale=(0, 3)), model(30, scale=(0, 3), ranges={"pain": (0, 90)})
    curves = [tsp.dose_curve(m, bounds=m.bounds) for m in (same, mixed)]
    np.testing.assert_allclose(curves[0].table, curves[1].table)
    assert curves[0].departure.abs().to_numpy().max() > 0.001
    responses = [tsp.knockout(m, "mood", bounds=m.ranges).response for m in (same, mixed)]
    np.testing.assert_allclose(responses[0] * [1, 30], responses[1])


@pytest.mark.parametrize(
    ("description", "message"),
    [
        ({"ranges": {"pain": (0, 100)}}, "anchors are not known"),
        ({"anchors": 0, "ranges": {"pain": (5, 1)}}, "ranges for pain must run from low to high"),
        ({"anchors": 0, "ranges": (0, 3)}, r"ranges for mood must be \(lowest, highest\)"),
        ({"anchors": 5, "ranges": [(0, 3), (0, 9)]}, "anchors for mood must be at least 0 and at"),
    ],
)
def test_impossible_ranges_are_refused(description, message):
    with pytest.raises(tsp.InputError, match=message):
        model(**description)

"""Groups, survey weights and clusters, and taking some of a panel's people."""

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp

IDS = ["a", "b", "c", "d"]
VALUES = np.arange(16.0).reshape(4, 2, 2)
GROUPS = {"sex": ["female", "male", "female", None], "age band": [1, 2, 3, 1]}


def panel(**options):
    return tsp.Panel(VALUES, symptoms=["x", "y"], anchors=0, ids=IDS, **options)


def test_a_plain_panel_has_no_groups_weights_or_clusters():
    plain = panel()
    assert plain.groups.shape == (4, 0)
    assert plain.survey_weights is None and plain.clusters is None


def test_labelled_values_are_matched_by_id_and_arrays_by_position():
    backwards = pd.Series([4, 3, 2, 1], IDS[::-1], name="w")
    made = panel(survey_weights=backwards, clusters=[7, 7, 8, 8], groups={"g": backwards})
    assert made.survey_weights.to_dict() == {"a": 1.0, "b": 2.0, "c": 3.0, "d": 4.0}
    assert made.groups["g"].to_list() == [1, 2, 3, 4]
    assert made.clusters.to_list() == [7, 7, 8, 8]
    assert list(made.to_frame()) == ["id", "wave", "x", "y", "g", "w", "clusters"]


def test_select_keeps_everything_about_its_people():
    whole = panel(groups=GROUPS, survey_weights=[1, 2, 3, 4], clusters=list("ppqq"))
    women = whole.select(sex="Female")
    assert women.ids.to_list() == ["a", "c"]
    assert np.array_equal(women.values, VALUES[[0, 2]])
    assert women.survey_weights.to_list() == [1, 3] and women.clusters.to_list() == ["p", "q"]
    (selection,) = women.provenance.selections
    assert (selection.condition, selection.n_left_out) == ("sex is female", 2)
    assert whole.select({"age band": ["1", 2.0]}).ids.to_list() == ["a", "b", "d"]
    assert whole.select({"age band": 1}, sex="female").ids.to_list() == ["a"]
    assert whole.subset(whole.survey_weights > 2).ids.to_list() == ["c", "d"]


def test_select_leaves_out_covariates_that_it_made_needless():
    covariates = pd.DataFrame({"sex=male": [0, 1, 0, 0], "site=B": [1, 0, 0, 0]})
    covariates = covariates.assign(**{"site=C": [0, 0, 1, 0], "age": [20, 30, 40, 50]})
    women = panel(groups=GROUPS, covariates=covariates).select(sex="female")
    assert list(women.covariates) == ["site=C", "age"]
    assert "sex=male, site=B" in women.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"survey_weights": [1, 0, 1, 1]}, r"zero for 1 person \(id b\)"),
        ({"survey_weights": [1, 1, -1, -2]}, r"negative for 2 people \(id c, d\)"),
        ({"survey_weights": [1, 1, 1, np.nan]}, r"missing for 1 person \(id d\)"),
        ({"survey_weights": [1, "x", 1, 1]}, "not a finite number"),
        ({"survey_weights": [1, 1]}, "2 rows for 4 people"),
        ({"survey_weights": "w"}, "an entry for each of the 4 people"),
        ({"clusters": ["p", None, "q", ""]}, r"cluster is missing for 2 people \(id b, d\)"),
    ],
)
def test_unusable_weights_and_clusters_are_refused(options, message):
    with pytest.raises(tsp.InputError, match=message):
        panel(**options)


def test_a_selection_that_cannot_be_made_says_why():
    grouped = panel(groups=GROUPS)
    for call, message in [
        (lambda: panel().select(sex="female"), "--group sex"),
        (lambda: grouped.select(sx="female"), "Did you mean 'sex'"),
        (lambda: grouped.select(sex="f"), "Choose from female, male"),
        (lambda: grouped.select({"age band": 2}, sex="female"), "nobody"),
        (lambda: grouped.subset([0, 1, 2, 3]), "True or False"),
    ]:
        with pytest.raises(tsp.InputError, match=message):
            call()

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp

VALUES = np.arange(12.0).reshape(3, 2, 2)


def panel(values=VALUES, **options):
    return tsp.Panel(values, **({"symptoms": ["a", "b"], "anchors": 0} | options))


def test_covariates_follow_their_labels_and_an_array_its_order():
    ids, ages = [2, 0, 1], np.array([[10], [20], [30]])
    assert panel(ids=ids, covariates=ages).covariates["0"].to_list() == [10, 20, 30]
    by_id = pd.DataFrame({"age": {1: 30, 2: 10, 0: 20}})
    assert panel(ids=ids, covariates=by_id).covariates["age"].to_list() == [10, 20, 30]


def test_a_masked_score_is_missing():
    values = panel(np.ma.masked_equal(VALUES, 5)).values
    assert np.argwhere(np.isnan(values)).tolist() == [[1, 0, 1]]


@pytest.mark.parametrize(
    "options", [{"symptoms": {"a", "b"}}, {"waves": {"pre", "post"}}, {"ids": {7, 8, 9}}]
)
def test_a_set_gives_no_order(options):
    with pytest.raises(tsp.InputError, match="is a set"):
        panel(**options)


def test_a_long_table_never_repeats_a_column():
    assert panel().to_frame().columns.to_list() == ["id", "wave", "a", "b"]
    with pytest.raises(tsp.InputError, match="two columns named wave"):
        panel(symptoms=["wave", "b"]).to_frame()

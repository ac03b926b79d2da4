import numpy as np
import pytest
from scipy.stats import pearsonr, spearmanr

import tsymperturb as tsp


@pytest.fixture(scope="module")
def models():
    return tsp.fit_waves(tsp.datasets.paper_system().sample(200, waves=4, rng=1))


def test_every_pair_agrees_with_scipy(models):
    result = tsp.compare_waves(models)
    assert result.table.index.to_list() == [
        ("1 to 2", "2 to 3"),
        ("1 to 2", "3 to 4"),
        ("2 to 3", "3 to 4"),
    ]
    row, off = result.table.loc["1 to 2", "3 to 4"], ~np.eye(22, dtype=bool)
    A, B = (model.standardized_B.to_numpy() for model in models[::2])
    a, b = (tsp.score(model).table for model in models[::2])
    assert row["edge_correlation"] == pytest.approx(pearsonr(A[off], B[off])[0])
    assert row["persistence_correlation"] == pytest.approx(pearsonr(A[~off], B[~off])[0])
    assert row["spearman"] == pytest.approx(spearmanr(a.tvpps, b.tvpps[a.index])[0])
    assert row["top_overlap"] == len(set(a.index[:5]) & set(b.index[:5])) / 5
    assert result.ranks["3 to 4"].to_dict() == b["rank"].to_dict()
    assert result.transitions.loc["3 to 4", "top_target"] == b.index[0]
    assert result.transitions.loc["3 to 4", "cross_lagged_paths"] == np.count_nonzero(B[off])


def test_edge_overlap_by_hand():
    clinic = tsp.datasets.clinic_system()
    # Of six paths in either, one is lost, one is gained and one changes sign.
    other = clinic.replace(B=[[0.7, 0, 0.2], [0.4, 0.5, 0.1], [0.2, 0.3, 0.5]])
    assert tsp.compare_waves([clinic, other]).table["edge_overlap"].to_list() == [3 / 6]


def test_symptoms_are_matched_by_name(six):
    backwards = tsp.CLPN(
        six.B.iloc[::-1, ::-1],
        six.source_mean,
        six.source_cov,
        six.residual_cov,
        anchors=six.anchors,
        modules=six.modules,
    )
    assert tsp.compare_waves([six, backwards]).table.to_numpy() == pytest.approx(1)


def test_shared_persistence_is_not_agreement_of_edges(six):
    alone = six.replace(B=np.diag(np.diag(six.B)))
    row = tsp.compare_waves([alone, alone]).table.iloc[0]
    assert row[["edge_correlation", "edge_overlap"]].isna().all()


def test_bad_input_is_refused(models, six):
    for given, message in [
        (models[:1], "at least two transitions"),
        (six, "at least two transitions"),
        (six.sample(10, rng=1), "fit_waves"),
        ([six, models[0]], "differ in their symptoms"),
        ([six, six.replace(candidates=six.symptoms[:3])], "differ in their candidates"),
    ]:
        with pytest.raises(tsp.InputError, match=message):
            tsp.compare_waves(given)


def test_a_dictionary_of_models_is_refused_as_what_it_is():
    model = tsp.datasets.clinic_system()
    with pytest.raises(tsp.InputError, match="list of CLPNs; got dict"):
        tsp.compare_waves({"men": model, "women": model})

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp
from tsymperturb.model.records import Covariates, Estimation


def imported(model, matrix, **options):
    known = {"source_mean": model.source_mean, "anchors": model.anchors, "modules": model.modules}
    sds = {"source_sd": model.source_sd, "outcome_sd": model.outcome_sd}
    return tsp.CLPN.from_matrix(matrix, **(known | sds | options))


def test_a_matrix_with_sources_in_the_rows_gives_the_same_scores(six):
    model = imported(six, six.B.T, rows="source", standardized=False)
    assert_allclose(tsp.score(model).table, tsp.score(six).table, atol=1e-12)
    assert any("uncorrelated at the earlier wave" in note for note in model.notes)


def test_a_standardised_matrix_is_scored_like_a_fitted_model(six):
    z = six.B.mul(six.source_sd, axis=1).div(six.outcome_sd, axis=0)
    corr = six.source_cov / np.outer(six.source_sd, six.source_sd)
    model = imported(six, z, rows="outcome", standardized=True, source_corr=corr, outcome_mean=1)
    assert_allclose(model.B, six.B)
    assert_allclose(model.residual_cov, six.residual_cov)
    assert_allclose(model.outcome_mean, 1)
    assert tsp.capacity(model, horizon=1, gamma=0.5) == pytest.approx(z.abs().sum().sum() / 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"standardized": True}, "which way the matrix runs"),
        ({"rows": "source"}, "whether the coefficients are standardised"),
        ({"rows": "outcome", "standardized": False, "outcome_sd": 0.1}, "more variance in insom"),
        ({"rows": "outcome", "standardized": True, "source_sd": 0}, "source_sd is 0"),
    ],
)
def test_an_import_never_guesses(six, options, message):
    with pytest.raises(tsp.InputError, match=message):
        imported(six, six.B, **options)


def test_edges_and_graphs_run_from_source_to_outcome(six):
    edges = six.to_edges().set_index(["source", "outcome"])["weight"]
    graph = six.to_networkx()
    assert edges["insomnia", "fatigue"] == graph["insomnia"]["fatigue"]["weight"] == 0.24
    assert not graph.has_edge("fatigue", "insomnia")
    assert len(edges) == graph.number_of_edges() == np.count_nonzero(six.B)
    assert graph.nodes["worry"]["module"] == "mind"


@pytest.fixture
def complete():
    """A model that uses every part of the format."""
    cross = np.full((3, 1), 0.1)
    return tsp.datasets.clinic_system().replace(
        labels=["疼痛", "Insomnie é", "=1+1"],
        scale=(0, 4),
        weights=[1, 2, 3],
        candidates=["Pain", "Fatigue"],
        intercept=0.25,
        covariates=Covariates(("age",), cross / 3, np.array([50.0]), np.eye(1), cross),
        estimation=Estimation(
            (0, "post"), 9, 8, "em", "scaled", (0.1, 0.2, 0.3), (0.8, 0.8, 1), (1, 2, 3)
        ),
        notes=["A note."],
    )


def assert_same(first, second):
    for part in ("sheet", "B", "standardized_B", "outcome_cov", "intercept", "covariate_effects"):
        assert getattr(first, part).equals(getattr(second, part)), part
    assert (first.estimation, first.scale) == (second.estimation, second.scale)
    assert first.notes == second.notes
    assert tsp.score(first).table.equals(tsp.score(second).table)


def test_a_saved_model_opens_whole(complete, tmp_path):
    complete.save(tmp_path / "model.json")
    assert_same(tsp.CLPN.load(tmp_path / "model.json"), complete)
    assert [path.name for path in tmp_path.iterdir()] == ["model.json"]


def test_format_version_1_still_opens(complete, fixtures):
    assert_same(tsp.CLPN.load(fixtures / "formats" / "model-1.json"), complete)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "format version 99.*Upgrade"),
        ({"version": "1"}, "version in .* must be a finite number"),
        ({"format": "tsymperturb-plan"}, "not a saved model"),
        ({"colour": 1}, "unknown key, 'colour'"),
        ({"estimation": {"waves": [1, 2]}}, "damaged"),
    ],
)
def test_a_wrong_file_is_refused(six, tmp_path, change, message):
    path = tmp_path / "model.json"
    six.save(path)
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change), encoding="utf-8")
    with pytest.raises(tsp.InputError, match=message):
        tsp.CLPN.load(path)


def test_an_unusable_path_is_named(six, tmp_path):
    with pytest.raises(tsp.InputError, match="Cannot read.*absent.json"):
        tsp.CLPN.load(tmp_path / "absent.json")
    with pytest.raises(tsp.InputError, match="Cannot write.*absent"):
        six.save(tmp_path / "absent" / "model.json")

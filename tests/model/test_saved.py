"""Model files that someone has edited by hand, and matrices as R writes them."""

import copy
import json

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.core.notes import Level, Note

WRONG = [None, True, "x", 3, -1.5, [], [[]], ["x"], [1, 2], [None] * 3, [[1, 2]] * 3, {}, {"a": 1}]


@pytest.fixture(scope="module")
def fitted():
    drawn = tsp.datasets.clinic_system().sample(80, rng=1)
    age = pd.DataFrame({"age": np.random.default_rng(1).normal(size=80)})
    ranges = {"Pain": (-50, 50)}
    panel = tsp.Panel(drawn.values, covariates=age, **drawn.description() | {"ranges": ranges})
    model = tsp.fit(panel, penalty=0.03)
    return model.replace(notes=[Note("Time is in doubt.", Level.CRITICAL, "time"), "Plain."])


def places(content, path=()):
    """Every key at any depth, and the first entry of every list."""
    steps = (
        content
        if isinstance(content, dict)
        else [0]
        if isinstance(content, list) and content
        else []
    )
    for step in steps:
        yield (*path, step)
        yield from places(content[step], (*path, step))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tsymperturb.ModelWarning")
def test_any_edit_gives_a_usable_model_or_an_input_error(fitted, tmp_path):
    path = tmp_path / "model.json"
    fitted.save(path)
    content, refused, crashed = json.loads(path.read_bytes()), 0, []
    edits = [(place, value) for place in places(content) for value in [*WRONG, 10**400, KeyError]]
    for (*parents, last), value in edits:
        edited = parent = copy.deepcopy(content)
        for step in parents:
            parent = parent[step]
        parent[last] = value
        if value is KeyError:
            del parent[last]
        path.write_text(json.dumps(edited))
        try:
            model = tsp.CLPN.load(path)
            repr(model), model.covariate_effects, model.sample(3, rng=1)
        except tsp.InputError:
            refused += 1
        except Exception as error:
            crashed.append((parents, last, str(value)[:20], repr(error)))
    assert crashed == []
    assert refused > 0.75 * len(edits) > 600


def test_a_saved_model_keeps_its_records_and_its_notes_levels(fitted, tmp_path):
    fitted.save(tmp_path / "model.json")
    loaded = tsp.CLPN.load(tmp_path / "model.json")
    assert loaded.estimation == fitted.estimation
    assert [(n, n.level, n.topic) for n in loaded.notes] == [
        ("Time is in doubt.", Level.CRITICAL, "time"),
        ("Plain.", Level.INFO, ""),
    ]


PATHS = np.array([[0.5, 0.4, 0.2], [0.1, 0.5, 0.3], [0, -0.1, 0.5]])
TABLE_ONE = {"source_mean": [1, 2, 2.5], "source_sd": 0.8, "outcome_sd": 1, "scale": (0, 4)}


def imported(matrix, rows="source", **more):
    return tsp.CLPN.from_matrix(matrix, rows=rows, standardized=False, **TABLE_ONE | more)


@pytest.mark.parametrize(
    ("file", "own"), [("paths-unnamed.csv", ["V1", "V2", "V3"]), ("paths-waves.csv", list("abc"))]
)
def test_a_matrix_from_rs_write_csv_is_imported(fixtures, file, own):
    matrix = pd.read_csv(fixtures / "inputs" / "awkward" / file, index_col=0)
    for symptoms in (None, list("abc")):
        model = imported(matrix, symptoms=symptoms)
        assert model.symptoms == (symptoms or own)
        np.testing.assert_array_equal(model.B, PATHS.T)
    with pytest.raises(tsp.InputError, match="index_col=0"):
        imported(matrix.reset_index())


@pytest.mark.parametrize("marks", ["{}_T1 {}_T2", "pre_{} post_{}", "{} {}_fu", "{}_lag {}"])
def test_waves_in_a_matrixs_labels_are_checked_against_rows(marks):
    sources, outcomes = ([mark.format(name) for name in "abc"] for mark in marks.split())
    matrix = pd.DataFrame(PATHS, sources, outcomes)
    means = pd.Series([2.5, 2, 1], sources[::-1])
    model = imported(matrix.iloc[::-1], source_mean=means)
    np.testing.assert_array_equal(model.B.loc[list("abc"), list("abc")], PATHS.T)
    assert model.source_mean.to_dict() == {"a": 1, "b": 2, "c": 2.5}
    np.testing.assert_array_equal(imported(matrix.T, "outcome").B, PATHS.T)
    with pytest.raises(tsp.InputError, match="Use rows='source'"):
        imported(matrix, "outcome")

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from running import BARE, QUICK, invoke, refused, run, tables
from sklearn.linear_model import Ridge

import tsymperturb as tsp


def edit(settings, **changes):
    Path(settings).write_text(json.dumps(json.loads(Path(settings).read_bytes()) | changes))


@pytest.mark.slow
def test_saved_settings_repeat_a_run_byte_for_byte():
    tsp.Plan(horizon=2).save("plan.json")
    run(
        "analyze wave1.csv wave2.csv --id id --symptoms symptoms.csv --plan plan.json "
        "--penalty cv --bootstrap 10 --seed 5 --figures svg --out out"
    )
    Path("plan.json").unlink()
    run("repeat out/settings.json --out again")
    first, second = (Path(out, ".tsymperturb-files.json").read_text() for out in ("out", "again"))
    assert first == second and "figures/ranking.svg" in first and ".png" not in first


@pytest.mark.slow
def test_formats_are_repeated_unless_others_are_named():
    run(f"analyze clean.csv {QUICK} --format xlsx")
    assert "tables.xlsx" in run("repeat out --out again")
    run("repeat out --out again --format docx")
    assert Path("again/report.docx").exists() and not Path("again/tables.xlsx").exists()
    assert not Path("again/figures").exists()


def test_repeat_follows_moved_files_and_refuses_changed_ones():
    run(f"analyze clean.csv {QUICK}")
    Path("moved").mkdir()
    for name in ("out", "clean.csv"):
        shutil.move(name, "moved")
    edit("moved/out/settings.json", versions={"numpy": "1.0"})
    assert "numpy 1.0" in run("repeat moved/out/settings.json --out again")
    Path("moved/clean.csv").write_text("changed")
    assert "has changed" in refused("repeat moved/out --out other")
    Path("moved/clean.csv").unlink()
    assert "Cannot find clean.csv" in refused("repeat moved/out --out other")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ({"data": [1]}, "damaged"),
        ({"data": [{"path": "", "absolute": "", "sha256": ""}]}, "damaged"),
        ({"analysis": {"seeds": 1}}, "seeds"),
        ({"reading": {"anchors": {"<pairs>": [1]}}}, "damaged"),
        ({"reading": {"anchors": {"<pairs>": [[1]]}}}, "damaged"),
        ({"selections": [1]}, "damaged"),
        ({"figures": ["gif"]}, "gif"),
        ({"command": "demo"}, "demo"),
        ({"version": 3}, "Upgrade"),
    ],
)
def test_damaged_settings_get_one_message(fixtures, damage, words):
    shutil.copy(fixtures / "formats/settings-2.json", "settings.json")
    edit("settings.json", **damage)
    result = invoke("repeat settings.json --out out")
    assert result.exit_code == 2 and words in result.stderr.splitlines()[-1]


@pytest.mark.parametrize("version", [1, 2])
def test_each_version_of_the_settings_opens(fixtures, version):
    run(f"repeat '{fixtures}/formats/settings-{version}.json' {BARE}")
    expected = pd.read_csv(fixtures / "expected/inputs.csv")
    np.testing.assert_allclose(
        pd.read_csv("out/targets.csv")["tvpps"], expected["tvpps"], atol=1e-4
    )
    saved = json.loads(Path("out/settings.json").read_bytes())
    assert (saved["version"], saved["analysis"]["estimator"]) == (2, "lagged")


@pytest.mark.parametrize("place", ["theirs/sent", "theirs", "."])
def test_inputs_with_one_name_are_told_apart_by_their_folders(place):
    for wave in ("wave1", "wave2"):
        Path("mine", wave).mkdir(parents=True)
        shutil.move(f"{wave}.csv", f"mine/{wave}/data.csv")
    run(f"analyze mine/wave1/data.csv mine/wave2/data.csv --id id {QUICK}")
    Path("theirs/sent").mkdir(parents=True)
    shutil.copy("out/settings.json", "theirs/sent")
    shutil.copy("mine/wave1/data.csv", "theirs/sent")
    shutil.move("mine/wave1", place)
    shutil.move("mine/wave2", "in-the-post")
    assert "Cannot find wave2/data.csv" in refused("repeat theirs/sent --out again")
    shutil.move("in-the-post", Path(place, "wave2"))
    run("repeat theirs/sent --out again")
    assert tables("again") == tables("out")
    Path(place, "wave2/data.csv").write_text("changed")
    assert f"{Path('wave2/data.csv')} has changed" in refused("repeat theirs/sent --out other")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"symptoms": "symptoms.csv", "anchors": pd.Series({f"phq{i}": i / 9 for i in range(1, 7)})},
        {
            "symptoms": pd.DataFrame(
                {"label": ["Sad", None]}, pd.Index(["phq1", "phq2"], name="symptom")
            )
        },
        {"symptoms": ("phq1:phq4",), "scale": np.array([0, 3]), "reverse": "phq2"},
        {"columns": {0: "*_T1", 6: "*_T2"}, "symptoms": "phq*", "covariates": "age"},
    ],
)
def test_a_folder_written_from_python_is_repeated(options):
    panel = tsp.read_panel("totals-and-age.csv", **options)
    tsp.analyze(panel, n_resamples=0, rng=3).write("out", figures=())
    assert "other scores" not in run("repeat out --out again")
    assert tables("again") == tables("out")
    assert not Path("out/panel.json").exists()


def test_a_selection_made_in_python_is_repeated():
    pd.read_csv("clean.csv").assign(ward=[1, 2] * 80).to_csv("wards.csv", index=False)
    panel = tsp.read_panel("wards.csv", groups="ward").select(ward=2)
    tsp.analyze(panel, n_resamples=0).write("out", figures=())
    assert "80 used" in run("repeat out --out again")
    assert tables("again") == tables("out")


def test_a_file_that_changed_during_the_first_run_is_noticed():
    result = tsp.analyze(tsp.read_panel("clean.csv"), n_resamples=0)
    pd.read_csv("clean.csv").head(150).to_csv("clean.csv", index=False)
    result.write("out", figures=())
    assert "other scores than the first run" in invoke("repeat out --out again").stderr


@pytest.mark.slow
def test_a_panel_from_no_file_is_repeated_only_if_its_owner_includes_it():
    random = np.random.default_rng(1)
    frame = pd.read_csv("totals-and-age.csv").assign(
        id=lambda frame: frame["id"] + 770_000,
        sex=random.choice(["female", "male", None], 160),
        w=random.uniform(1, 2, 160),
        school=random.integers(40, size=160),
    )
    frame.loc[::9, "phq1_T2"] = np.nan
    roles = {"covariates": "age", "groups": "sex", "survey_weights": "w", "cluster": "school"}
    panel = tsp.read_panel(frame, scale=(0, 3), reverse="phq2", **roles)
    result = tsp.analyze(panel, n_resamples=10)
    result.write("out", figures=())
    assert "include_data=True" in refused("repeat out --out again")
    result.write("out", figures=(), include_data=True)
    assert "770101" not in Path("out/panel.json").read_text(encoding="utf-8")
    run("repeat out --out again")
    assert tables("again") == tables("out")
    run("repeat out --out out")
    assert Path("out/panel.json").exists()


def test_a_regressor_cannot_be_repeated_from_its_name():
    panel = tsp.read_panel("clean.csv")
    tsp.analyze(panel, penalty=Ridge(), n_resamples=0).write("out", figures=())
    assert "regressor Ridge()" in refused("repeat out --out again")

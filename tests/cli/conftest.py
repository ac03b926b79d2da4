import shutil

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp


@pytest.fixture(autouse=True)
def workspace(tmp_path, fixtures, monkeypatch):
    """A current folder with the example studies in it."""
    for file in (fixtures / "inputs").glob("*.*"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def survey(workspace):
    """survey.csv: a row for each answer at three waves, with all that is known of each person."""
    random, n = np.random.default_rng(1), 360
    frame = tsp.datasets.random_system(5, n_paths=8, rng=1).sample(n, waves=3, rng=1).to_frame()
    people = pd.DataFrame(
        {
            "site": np.repeat(["north", "south"], n // 2),
            "person": np.tile(np.arange(n // 2), 2),
            "arm": random.choice(["usual", "drug", "talk"], n),
            "sex": random.choice(["female", "male"], n),
            "w": random.uniform(0.5, 2, n).round(2),
            "school": random.integers(60, size=n),
        },
        index=range(1, n + 1),
    )
    answers = frame.melt(["id", "wave"], var_name="item", value_name="resp").round(2)
    answers.join(people, on="id").drop(columns="id").to_csv("survey.csv", index=False)
    return "survey.csv --id site --id person --wave wave --item item --score resp --anchor 0"

"""Record a release: `python tests/promises/record.py NAME`, at the commit to be released.

The record goes to releases/NAME, where the tests find it. Never rewrite one. To record another
checkout, name it in PYTHONPATH.
"""

import json
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import programs
import surface
from snapshots import snapshot

import tsymperturb as tsp

RELEASES = Path(__file__).resolve().parent / "releases"


def write_study():
    """Invented answers from 0 to 4 at three waves, with covariates, gaps and dropout."""
    random = np.random.default_rng(1)
    system = tsp.datasets.random_system(6, n_modules=2, n_paths=10, rng=1)
    frame = system.sample(220, waves=3, rng=random).to_frame()
    items = [f"s{number}" for number in range(1, 7)]
    frame.columns = ["id", "month", *items]
    scores = frame[items].round().clip(0, 4).mask(random.random((len(frame), 6)) < 0.01)
    frame[items] = scores.astype("Int64")
    frame["month"] = (frame["month"] - 1) * 6
    frame["age"] = random.integers(20, 80, 221)[frame["id"]]
    frame["site"] = random.choice(["north", "south", "west"], 221)[frame["id"]]
    frame[frame["month"] <= random.choice([0, 6, *[12] * 8], 221)[frame["id"]]].to_csv(
        "study.csv", index=False
    )
    modules = system.modules.set_axis(items).rename_axis("symptom").rename("module")
    modules.to_csv("sheet.csv")


def write_stored_files(names):
    tsp.fit(names["adjusted"], missing="em").save("model.json")
    names["plan"].save("plan.json")
    programs.command(programs.SAVED_RUN)
    # The recording machine's own paths are no part of the record.
    text = Path("saved/settings.json").read_text(encoding="utf-8")
    shutil.rmtree("saved")
    Path("saved").mkdir()
    Path("saved/settings.json").write_text(text.replace(str(Path.cwd()), "/study"), "utf-8")


def write_json(path, content):
    """An entry a line, which keeps the file small and a search useful."""
    lines = (f"{json.dumps(k)}: {json.dumps(v, separators=(',', ':'))}" for k, v in content.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record(name):
    checkout, folder = Path(tsp.__file__).resolve().parents[1], RELEASES / name
    if folder.exists():
        sys.exit(f"{folder} exists, and a record is never rewritten. Choose another name.")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_study()
        names = programs.prepared(programs.SETUP)
        write_stored_files(names)
        results = {e: snapshot(programs.evaluate(e, names)) for e in programs.EXPRESSIONS}
        commands = {}
        for line in programs.COMMANDS:
            commands[line] = snapshot(programs.command(line))
            shutil.rmtree("out")
        shutil.copytree(scratch, folder / "files")
    (folder / "setup.txt").write_text(programs.SETUP.lstrip(), encoding="utf-8")
    write_json(folder / "results.json", results)
    write_json(folder / "commands.json", commands)
    write_json(folder / "names.json", surface.python_names(checkout))
    write_json(folder / "flags.json", surface.flags())
    write_json(folder / "pages.json", surface.pages(checkout))


if __name__ == "__main__":
    record(*sys.argv[1:])

"""Running the program as its user would, in the current folder."""

import shlex
import sys
from pathlib import Path

import pandas as pd
from typer.testing import CliRunner

from tsymperturb.cli import app

PROGRAM = [sys.executable, "-m", "tsymperturb"]
# Figures are slow, and are tested with the report.
BARE = "--out out --figures none"
QUICK = f"{BARE} --bootstrap 0"


def invoke(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def run(line):
    """What a command that succeeds prints, on one line."""
    result = invoke(line)
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def refused(line):
    """The one message of a command that fails, having changed nothing."""
    before = sorted(Path().rglob("*"))
    result = invoke(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Error: ") and result.stderr.count("\n") == 1
    assert sorted(Path().rglob("*")) == before
    return result.stderr


def targets(out="out"):
    return pd.read_csv(f"{out}/targets.csv", index_col="symptom")


def tables(out):
    """Each CSV file of a folder, as bytes."""
    found = {path.relative_to(out): path.read_bytes() for path in Path(out).rglob("*.csv")}
    assert found
    return found

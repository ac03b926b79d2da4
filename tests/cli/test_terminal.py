import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from running import BARE, PROGRAM, QUICK, invoke

from tsymperturb.cli import commands, terminal
from tsymperturb.core import parallel


def test_the_ranking_is_printed_before_anything_is_drawn(monkeypatch):
    monkeypatch.setattr(commands, "write_contents", lambda *_, **__: terminal.say("Drawing"))
    printed = invoke("analyze clean.csv --bootstrap 0 --out out").stdout
    assert (
        printed.index("tVPPS") < printed.index("not treatment effects") < printed.index("Drawing")
    )


def test_a_long_job_says_so_with_flags_and_leaves_the_report_alone(monkeypatch):
    monkeypatch.setattr(parallel, "_on_one_thread", lambda work, job: (work(job), 20))
    output = invoke(f"analyze clean.csv --bootstrap 100 {BARE}").output
    assert output.splitlines()[0] == (
        "The analysis will take about 2 minutes. Fewer resamples (--bootstrap) would shorten it, "
        "and so would more workers (--jobs)."
    )
    notices = [line for line in output.splitlines() if "will take about" in line]
    assert len(notices) > 1 and not any("(n_" in line for line in notices)
    assert "will take about" not in Path("out/report.html").read_text(encoding="utf-8")


def test_a_long_label_wraps_whole_within_the_table(capsys):
    label = "Thoughts that you would be better off dead, or of hurting yourself in some way"
    table = {"Rank": ["1", "10"], "Target": [label, "Pain"], "tVPPS": ["95.4", "3.0"]}
    terminal.show([pd.DataFrame(table)])
    lines = capsys.readouterr().out.splitlines()[:-1]
    assert max(map(len, lines)) <= 80 and len(lines) == 4
    assert " ".join([lines[1][6:-4].strip(), lines[2].strip()]) == label
    assert len(lines[0]) == len(lines[1]) == len(lines[3]) and lines[3].startswith("  10  Pain ")


@pytest.mark.slow
def test_a_reader_that_stops_early_costs_no_results():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*PROGRAM, *f"analyze clean.csv {QUICK}".split()], stdout=write)
    os.close(write)
    assert done.returncode == 0 and Path("out/report.html").exists()


@pytest.mark.slow
def test_a_run_without_figures_loads_no_library_that_it_does_not_use():
    line = [PROGRAM[0], "-X", "importtime", *PROGRAM[1:], "analyze", "clean.csv", *BARE.split()]
    timings = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in timings.splitlines()}
    assert "pandas" in loaded
    assert not loaded & {"matplotlib", "sklearn", "docx", "openpyxl", "pyreadstat", "scipy.stats"}

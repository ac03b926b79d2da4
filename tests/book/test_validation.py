"""A wrong number in a page must fail the tests."""

import json
import os
import subprocess
import sys

import pytest
from booktools.outputs import agree, stored_path, text_of
from booktools.pages import ROOT

PAGE = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# A page

```{code-cell} ipython3
import sys
effect = 0.1234
print(f"effect {effect:.3f}")
effect;
```

The effect is {eval}`f"{effect:.2f}"`.
"""
STORED = {"cells": [{"text": ["effect 0.123"]}], "quoted": {'f"{effect:.2f}"': ["0.12"]}}


def test_wrong_numbers_warnings_and_missing_outputs_fail(tmp_path):
    cases = {
        "right": (PAGE, STORED),
        "wrong": (PAGE.replace("0.1234", "0.1534"), STORED),
        "warns": (PAGE.replace("import sys", "import warnings; warnings.warn('oh')"), STORED),
        "unstored": (PAGE, None),
    }
    (tmp_path / "tests" / "book" / "outputs").mkdir(parents=True)
    for name, (text, stored) in cases.items():
        page = tmp_path / f"{name}.md"
        page.write_text(text, encoding="utf-8")
        if stored:
            stored_path(page, tmp_path).write_text(json.dumps(stored), encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "booktools.validation", "-rA", "--rootdir", "."],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT / "book" / "_ext")},
        capture_output=True,
        encoding="utf-8",
    )
    assert run.returncode == 1, run.stdout + run.stderr
    for line in [
        "PASSED right.md::cell 0",
        "PASSED right.md::quote 1",
        "FAILED wrong.md::cell 0",
        "FAILED wrong.md::quote 1",
        "+effect 0.153",
        "FAILED warns.md::cell 0",
        "UserWarning: oh",
        "FAILED unstored.md::cell 0",
        "FAILED unstored.md::quote 1",
    ]:
        assert line in run.stdout


@pytest.mark.parametrize(
    ("stored", "found", "same"),
    [
        ("a  0.123\nb", "a 0.124 b", True),
        ("0.123", "0.125", False),
        ("0.123", "-0.123", False),
        ("-0.000", "+0.000", True),
        ("[0.12 1.  ]", "[0.119 0.999]", True),
        ("[0.12]", "[0.125]", False),
        ("2.2e-16", "4.4e-17", True),
        ("1.2e-05", "1.5e-05", False),
        ("rank 3", "rank 4", False),
        ("Its rank is 3.", "Its rank is 4.", False),
        ("Fatigue 1.0", "Worry 1.0", False),
        ("1.0", "1.0 2.0", False),
        ("nan", "0.0", False),
        ("dtype: object", "dtype: str", True),
    ],
)
def test_outputs_agree_to_the_last_printed_digit(stored, found, same):
    assert agree(stored, found) is same


def test_a_styled_table_is_compared_by_its_numbers():
    data = {"text/plain": "<Styler at 0x1f>", "text/html": "<style>a{}</style><td>0.5</td>"}
    assert text_of([{"output_type": "execute_result", "data": data}]) == "0.5"


def test_a_false_hidden_check_at_the_end_of_a_page_fails_the_build(tmp_path):
    page = tmp_path / "last.md"
    check = "\n```{code-cell} ipython3\n:tags: [remove-cell]\nassert effect > 1\n```\n"
    page.write_text(PAGE + check, encoding="utf-8")
    command = [sys.executable, ROOT / "book" / "_ext" / "manage.py", "page", page, "--no-browser"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 1
    assert "AssertionError" in run.stdout

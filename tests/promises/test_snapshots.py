"""The comparisons let additions through, and nothing else."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from snapshots import shortfalls, snapshot
from surface import broken_calls, parameters

import tsymperturb as tsp

TABLE = pd.DataFrame({"rank": [1, 2], "score": [0.5, np.nan]}, index=["a", "b"])


def kept(was, now):
    return not list(shortfalls(json.loads(json.dumps(snapshot(was))), now))


def test_additions_and_new_wording_pass():
    longer = pd.concat([TABLE.rename(index={"a": "c"}).head(1), TABLE])
    assert kept(TABLE, longer.assign(more=1)[["more", "rank", "score"]])
    assert kept(TABLE.reset_index(), longer.reset_index())
    assert kept({"why": "It was not run today."}, {"why": "Nobody asked for it.", "more": 1})


@pytest.mark.parametrize(
    "now",
    [
        TABLE.drop(columns="score"),
        TABLE.head(1),
        TABLE[::-1],
        TABLE[["score", "rank"]],
        TABLE.assign(score=[0.5001, np.nan]),
        TABLE.fillna(0),
        TABLE.rename(index={"a": "c"}),
        None,
    ],
)
def test_a_loss_or_a_change_in_a_table_fails(now):
    assert not kept(TABLE, now)


def test_a_loss_or_a_change_elsewhere_fails():
    assert not kept(np.arange(1000.0), np.arange(1000.0) + 0.1)
    assert not kept({"a": 1}, {"b": 1})
    assert kept("24.88100473", "24.88100474") and not kept("24.88", "24.89")
    assert not kept(["a"], ["a", "b"])
    assert kept(tsp.Plan(), tsp.Plan())
    assert not kept(tsp.Plan(), replace(tsp.Plan(), gamma=0.46))
    assert not kept(tsp.Plan(), SimpleNamespace(gamma=0.45))


@pytest.mark.parametrize(
    ("now", "suits"),
    [
        (lambda a, b=1, *, new=0, c=2: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda a, b=1: 0, False),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=1, *, c=3: 0, False),
        (lambda a, b=1, *, c=2, new: 0, False),
    ],
)
def test_a_signature_may_only_grow(now, suits):
    was = parameters(lambda a, b=1, *, c=2: 0)
    assert (not list(broken_calls(was, parameters(now)))) == suits

import warnings

import numpy as np
import pytest

import tsymperturb as tsp

ODD = ["失眠", "Fatigué", "<b>", "$x$", "=1+1", '"><img src=x>' + "long" * 20]


@pytest.fixture(scope="session")
def odd_names():
    return ODD


@pytest.fixture(scope="session")
def system():
    """Six symptoms in two modules, with a few strong paths that no common factor could mimic."""
    B = 0.4 * np.eye(6)
    B[[1, 3, 4, 5, 2], [0, 0, 1, 2, 4]] = 0.35, 0.3, 0.3, 0.3, -0.25
    means, noise = np.linspace(2, 1.8, 6), 0.6 * np.eye(6)
    names = {"symptoms": list("abcdef"), "modules": ["x", "y"] * 3}
    return tsp.CLPN(B, means, np.eye(6), noise, anchors=0, **names)


@pytest.fixture(scope="session")
def result(system):
    """An analysis with every part, of a study whose every name is awkward."""
    values = np.array(system.sample(500, 3, rng=1).values)
    values[:20, 1:] = np.nan
    panel = tsp.Panel(
        values,
        symptoms=ODD,
        anchors=0,
        modules=["睡眠", "<i>"] * 3,
        waves=["<u>", "$a^$", "后"],
        covariates=np.random.default_rng(1).normal(size=(500, 1)),
        groups={"sex": ["=f", "<m>"] * 250},
    )
    return tsp.analyze(panel, n_resamples=50, group="sex")


@pytest.fixture(scope="session")
def folder(result, tmp_path_factory):
    """Its folder, in every format of the document."""
    out = tmp_path_factory.mktemp("report") / "out"
    with warnings.catch_warnings():
        # A machine may have no Chinese font for the figures; the text needs none.
        warnings.filterwarnings("ignore", "No font was found")
        return result.write(out, formats=["docx", "xlsx"]).parent

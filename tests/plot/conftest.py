import itertools

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest

import tsymperturb as tsp

mpl.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def clinic():
    return tsp.datasets.clinic_system()


@pytest.fixture(scope="session")
def paper():
    return tsp.datasets.paper_system()


@pytest.fixture(scope="session")
def collisions():
    """The pairs of these texts that overlap when drawn, and those that leave the figure."""

    def find(texts):
        figure = texts[0].figure
        figure.draw_without_rendering()
        boxes = [(text.get_text(), text.get_window_extent()) for text in texts]
        page = figure.bbox.padded(1)
        outside = [name for name, box in boxes if page.count_contains(box.corners()) < 4]
        both = itertools.combinations(boxes, 2)
        return outside + [(a, b) for (a, first), (b, second) in both if first.overlaps(second)]

    return find

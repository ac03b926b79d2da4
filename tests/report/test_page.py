import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import tsymperturb as tsp
from tsymperturb.report.contents import FIGURES, NAMES, document
from tsymperturb.report.folder import MANIFEST

ODD = ["失眠", "Fatigué", "<b>", "$x$", "=1+1", '"><img src=x>' + "long" * 20]
# A machine may have no Chinese font for the figures; the page's own text needs none.
pytestmark = pytest.mark.filterwarnings("ignore:No font was found")


def study(p=6, n=300):
    values = tsp.datasets.paper_system().sample(n, rng=1).values[..., :p]
    return tsp.Panel(values, anchors=0, symptoms=list("abcdef"[:p]))


def noise():
    values = np.random.default_rng(1).normal(2, 1, (200, 2, 4))
    # Each person has a twin with the opposite change, so no earlier score predicts any change.
    values = np.concatenate([values, values * [[1], [-1]]])
    values[:, 1] += 0.5 * values[:, 0]
    return tsp.Panel(values, symptoms=list("abcd"), anchors=0)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    values = tsp.datasets.paper_system().sample(300, 3, rng=1).values[..., :6]
    panel = tsp.Panel(
        values, symptoms=ODD, anchors=0, modules=["睡眠", "<i>"] * 3, waves=["<u>", "$a^$", "后"]
    )
    result = tsp.analyze(panel, n_resamples=50)
    return result, result.write(tmp_path_factory.mktemp("report") / "out").parent


@pytest.fixture(scope="module")
def page(browser, written):
    tab, requests = browser.new_page(), []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: requests.append(message.text))
    address = (written[1] / "report.html").as_uri()
    tab.goto(address)
    for fold in tab.locator("summary").all():
        fold.click()
    yield tab
    tab.close()
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_the_folder_holds_every_table_and_figure(written):
    result, out = written
    files = {path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file()}
    assert files == {*NAMES, MANIFEST} - {"tables/covariates.csv"}
    with Image.open(out / "figures/network.png") as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    assert tsp.CLPN.load(out / "model.json").B.equals(result.model.B)
    assert not plt.get_fignums()


def test_saved_settings_repeat_a_run_from_python(written):
    result, out = written
    saved = json.loads((out / "settings.json").read_text(encoding="utf-8"))
    again = tsp.analyze(result.panel, tsp.Plan(**saved["plan"]), **saved["analysis"])
    assert again.table.equals(result.table)


def test_no_spreadsheet_cell_is_a_formula(written):
    paths = list(written[1].rglob("*.csv"))
    cells = {cell for path in paths for cell in pd.read_csv(path, header=None, dtype=str).stack()}
    assert {"'=1+1", "失眠", "Fatigué"} <= cells
    assert not [cell for cell in cells if str(cell).startswith("=")]


def test_the_page_leads_with_the_verdict_and_keeps_names_as_text(page, written):
    text = page.inner_text("main")
    assert text.startswith(page.inner_text("#verdict .lead"))
    assert written[0].signal.verdict in page.inner_text("#verdict")
    assert all(name in text for name in [*ODD, "<i>", "<u>", "$a^$"])
    assert page.locator("b, u, script, img[src=x]").count() == 0
    shown = page.locator("#answer tbody td:nth-child(3)").all_inner_texts()
    assert shown == [f"{score:.1f}" for score in written[0].table["tvpps"].head(5)]


def test_every_figure_loads_and_is_explained(page):
    found = page.eval_on_selector_all(
        "figure",
        "all => all.map(f => [f.querySelector('img').naturalWidth,"
        " f.querySelector('img').alt.length, f.lastElementChild.textContent.length])",
    )
    assert len(found) == len(FIGURES)
    assert all(width > 100 and alt > 20 and caption > 40 for width, alt, caption in found)


def test_the_page_never_scrolls_sideways(page):
    for media, width in (("screen", 320), ("screen", 1200), ("print", 673)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize(
    ("panel", "options", "words", "absent"),
    [
        (lambda: study(2), {}, "needs at least 3", {"stability", "pairs"}),
        (study, {"plan": tsp.Plan(candidates="b")}, "only candidate", {"ranking", "pairs"}),
        (study, {"penalty": 5}, "All 6 candidates tie", {"blocked-edges", "edge-intervals"}),
        (lambda: study(3, 7), {}, "Could not run the signal test", {"signal"}),
        (study, {"n_resamples": 0}, "Resampling was turned off", {"signal", "random-weights"}),
    ],
    ids=["two symptoms", "one candidate", "no paths", "seven people", "no resampling"],
)
def test_awkward_studies_reach_a_report(tmp_path, panel, options, words, absent):
    result = tsp.analyze(panel(), **{"n_resamples": 20} | options)
    text = result.write(tmp_path, figures=[]).read_text(encoding="utf-8")
    assert words in text
    assert "only one module" in text
    drawn = {figure.name for figure in document(result).figures}
    assert "network" in drawn and not drawn & absent
    assert ">nan<" not in text.lower()


def test_no_signal_is_said_before_any_ranking(tmp_path):
    result = tsp.analyze(noise(), n_resamples=20)
    text = result.write(tmp_path, figures=[]).read_text(encoding="utf-8")
    assert text.index("No cross-lagged signal") < text.index("no choice") < text.index("<table")

import pandas as pd

from tsymperturb.report.cells import cell
from tsymperturb.report.document import Document, Figure, See, Table, Text, section


def test_tables_and_figures_are_numbered_apart_and_a_citation_vanishes_with_its_figure():
    def table(name):
        return Table(name, "", pd.DataFrame())

    figure = Figure("f", "", dict, "", "")
    text = Text(["a", See("late"), " b", See("f"), " c", See("extra")])
    main = [section("one", "", table("early"), None, section("two", "", figure, table("late")))]
    report = Document("", "", main, [section("three", "", table("extra"))])
    assert report.words(text) == "a (Table 2) b (Figure 1) c (Table S1)"
    assert report.without_figures().words(text) == "a (Table 2) b c (Table S1)"


def test_a_value_is_never_rounded_to_what_it_is_not():
    shown = [cell(-0.001), cell(0.0004, "p"), cell(0.996, "%"), cell(-1200), cell(None), cell(True)]
    assert shown == ["0.00", "<0.001", ">99%", "−1,200", "–", "yes"]

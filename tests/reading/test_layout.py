import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp
from tsymperturb.reading.naming.wave_order import in_order

ITEMS = [f"phq{i}" for i in range(1, 7)]
WORDS = ["sad", "tired", "initial insomnia", "guilt", "end_of_day", "rest"]


def named(wide, first, second, items=range(1, 7)):
    """The study under other names, with the later wave's columns first."""
    names = [template.format(item) for template in (first, second) for item in items]
    return wide.set_axis(["id", *names], axis=1)[["id", *names[6:], *names[:6]]]


def split(wide):
    return [
        wide[["id", *(f"{item}_{wave}" for item in ITEMS)]].set_axis(["id", *ITEMS], axis=1)
        for wave in ("T1", "T2")
    ]


@pytest.mark.parametrize(
    ("first", "second", "item"),
    [
        ("phq{}_t1", "PHQ{}_T2", "phq1"),
        ("phq{}t1", "phq{}t2", "phq1"),
        ("phq_{}_w09", "phq_{}_w10", "phq_1"),
        ("phq{}_wave1", "phq{}_Wave_2", "phq1"),
        ("phq{}.0", "phq{}.1", "phq1"),
        ("phq{}_6", "phq{}_12", "phq1"),
        ("phq_{}_1", "phq_{}_2", "phq_1"),
        ("phq{}_BL", "phq{}_FU", "phq1"),
        ("phq{}_baseline", "phq{}_6m", "phq1"),
        ("phq{}_bl", "phq{}_m6", "phq1"),
        ("phq{}_6wk", "phq{}_3mo", "phq1"),
        ("phq_{}_month_6", "phq_{}_month_12", "phq_1"),
        ("phq{}_post", "phq{}_fu1", "phq1"),
        ("phq{}_fu6m", "phq{}_fu12m", "phq1"),
        ("phq{}_post", "phq{}_3m_fu", "phq1"),
        ("phq{}_pretest", "phq{}_posttest", "phq1"),
        ("phq{}_v1", "phq{}_v2", "phq1"),
        ("PHQ {} (Time 1)", "PHQ {} (Time 2)", "phq 1"),
        ("PHQ9_{}_T1", "PHQ9_{}_T2", "phq9_1"),
        ("T1D{}", "T2D{}", "d1"),
        ("w1_phq{}", "w2_phq{}", "phq1"),
        ("W1PHQ{}", "W2PHQ{}", "phq1"),
        ("pre_phq{}", "post_phq{}", "phq1"),
        ("prePHQ{}", "postPHQ{}", "phq1"),
        ("prephq{}", "postphq{}", "phq1"),
        ("1_phq{}", "2_phq{}", "phq1"),
        ("BDI_intake_{}", "BDI_discharge_{}", "bdi_1"),
        ("BDI_T1_{}", "BDI_T2_{}", "bdi_1"),
        ("BDI.pre.{}", "BDI.post.{}", "bdi.1"),
        ("BDIpre{}", "BDIpost{}", "bdi1"),
        ("BDI_pre{}", "BDI_fu{}", "bdi_1"),
        ("BDI_6months_{}", "BDI_12months_{}", "bdi_1"),
        ("抑郁{}_前测", "抑郁{}_后测", "抑郁1"),
    ],
)
def test_waves_are_found_in_column_names(wide, reads, first, second, item):
    frame = named(wide, first, second)
    assert reads(frame).symptoms[0].casefold() == item
    reads(frame, symptoms=[item[:-1] + str(i) for i in range(1, 7)])


@pytest.mark.parametrize(
    "pair", ["{}_T1 {}_T2", "{}T1 {}T2", "{}t1 {}t2", "{}.1 {}.2", "t1{} t2{}"]
)
def test_items_may_be_words(wide, reads, pair):
    assert reads(named(wide, *pair.split(), WORDS)).symptoms == WORDS


@pytest.mark.parametrize("pair", ["phq{} gad{}", "phq_{} gad_{}", "Q1_{} Q2_{}", "a_s{} b_s{}"])
def test_an_items_number_is_not_a_wave(wide, reads, refuses, pair):
    first, second = pair.split()
    frame = named(wide, first, second)
    refuses(frame, "not clear", "--columns")
    reads(frame, columns={w: f"{t.format(1)}:{t.format(6)}" for w, t in enumerate((first, second))})


def test_a_sheet_settles_what_names_alone_cannot(wide, reads, refuses):
    glued = named(wide, "{}1", "{}2", WORDS)
    refuses(glued, "not clear")
    reads(glued, symptoms=WORDS)
    twice = named(wide, "w{}_T1", "w{}_T2")
    refuses(twice, "two ways", "--columns")
    reads(twice, symptoms=[f"w{i}" for i in range(1, 7)])


def test_an_unmarked_baseline_is_stated(wide, reads, refuses):
    frame = named(wide, "phq{}", "phq{}_fu")
    refuses(frame, 'columns={"T1": "*", "T2": "*_fu"} (--columns "T1=*" --columns "T2=*_fu")')
    assert reads(frame, columns={"T1": "*", "T2": "*_fu"}).symptoms == ITEMS


@pytest.mark.parametrize(("baseline", "later"), [("", "_T2 _T3"), ("_bl", "_6 _12")])
def test_a_wave_marked_another_way_is_not_lost(wide, reads, refuses, baseline, later):
    frame = named(wide, *(f"phq{{}}{mark}" for mark in later.split()))
    frame[[item + baseline for item in ITEMS]] = wide.iloc[:, 1:7].to_numpy()
    refuses(frame, f"*{baseline}", "--columns")
    reads(frame, waves=later.replace("_", "").split())


def test_names_that_change_are_listed_or_renamed(wide, reads, refuses):
    frame = named(wide, "a{}", "b{}")
    stated = {"before": "a1:a6", "after": [f"b{i}" for i in range(1, 7)]}
    assert reads(frame, columns=stated).waves == ["before", "after"]
    assert reads(frame, columns=stated, symptoms=WORDS).symptoms == WORDS
    refuses(frame, "5 columns", columns={1: "a1:a6", 2: "b1:b5"})
    refuses(frame, "both", columns={1: "a1,a2", 2: "a2,b2"})
    reads(wide.rename(columns={"phq5_T2": "sleep"}), rename={"sleep": "phq5_T2"})


@pytest.mark.parametrize(
    "names",
    [
        ["screening", "Baseline", "mid", "POST", "follow-up"],
        ["T2", "t10"],
        ["-1", "0.5", "6", "12"],
        ["day 10", "Week 6", "3 months", "1 year"],
        ["baseline_arm_1", "6_month_arm_1", "12_month_arm_1"],
        ["pre", "post", "6 month follow-up", "12 month follow-up"],
        ["2019-12-01", "2020-03-01"],
        ["Messung 2", "Messung 10"],
    ],
)
def test_waves_are_ordered_by_meaning(names):
    assert in_order(names[::-1]) == in_order(sorted(names)) == names


@pytest.mark.parametrize("names", [("spring", "autumn"), ("week8", "post"), ("T2", "month 6")])
def test_an_order_that_names_do_not_give_is_asked_for(long, reads, refuses, names):
    long["month"] = long["month"].map({6: names[0], 12: names[1]})
    refuses(long, *names, "--waves")
    reads(long, waves=names)
    reads(long.assign(month=pd.Categorical(long["month"], names, ordered=True)))


def test_long_data_with_unusual_names_say_what_to_pass(long, reads, refuses):
    frame = long.rename(columns={"month": "when"})
    refuses(frame, "several rows", "--wave")
    refuses(frame.rename(columns={"id": "who"}), "--id", wave="when")
    reads(frame.set_index(["id", "when"]), wave="WHEN")


def test_long_tables_are_stacked(long, reads):
    reads([long[:100], long[100:]], wave="month")


def test_one_wave_may_be_spelled_in_two_ways(long, reads):
    spelled = np.where(long["month"] == 6, np.where(long["id"] % 2, "T1", "t1 "), "T2")
    reads(long.assign(month=spelled))


def test_repeated_visits_are_all_named_or_resolved_on_request(long, reads, refuses):
    extra = pd.DataFrame({"id": [105, 230], "month": [6, 12]} | dict.fromkeys(ITEMS, 3))
    refuses(pd.concat([long, extra]), "id 105 and month 6", "id 230 and month 12", "--duplicates")
    assert "id 105" in " ".join(reads(pd.concat([long, extra]), duplicates="first").notes)
    reads(pd.concat([extra, long]), duplicates="last")


@pytest.mark.parametrize("column", ["id", "month"])
def test_scores_need_an_id_and_a_wave(long, reads, refuses, column):
    row = pd.DataFrame({"id": [999], "month": [6]}).assign(**{column: np.nan})
    assert "row 321" in " ".join(reads(pd.concat([long, row])).notes)
    refuses(pd.concat([long, row.assign(phq1=1)]), "Row 321", f"no {column}")


def test_chosen_waves_name_what_they_leave_out(long, reads):
    later = long[long["month"] == 6].assign(month=18, id=lambda rows: rows["id"] + 2)
    notes = " ".join(reads(pd.concat([long, later]), waves=[6, 12]).notes)
    assert "Waves left out: 18" in notes and "Left out 2 people" in notes


def test_tables_are_paired_by_position_only_on_request(wide, truth, refuses):
    first, second = (frame.drop(columns="id") for frame in split(wide))
    refuses([first, second], "by_position=True (--by-position)")
    refuses([first, second[1:]], "160", "159", by_position=True)
    panel = tsp.read_panel([first, second], by_position=True)
    np.testing.assert_array_equal(panel.values, truth[panel.ids - 1])


def test_a_blank_row_keeps_its_position(wide, truth, tmp_path):
    for i, frame in enumerate(split(wide)):
        frame = frame.drop(columns="id").astype(float)
        frame.loc[10 + 50 * i] = np.nan
        frame.to_csv(tmp_path / f"t{i}.csv", index=False)
    panel = tsp.read_panel(sorted(tmp_path.iterdir()), by_position=True)
    seen = ~np.isnan(panel.values)
    np.testing.assert_array_equal(panel.values[seen], truth[panel.ids - 1][seen])
    assert (~seen).sum() == 12


def test_ids_match_however_they_are_written(wide, reads, refuses):
    first, second = split(wide)
    reads([first.astype(float), second.assign(id=second["id"].map(" {:05d}".format))[::-1]])
    refuses([first, second.assign(id="P" + second["id"].astype(str))], "No id appears", "P101")


def test_files_are_ordered_by_name_or_else_as_given(wide, reads, tmp_path):
    first, second = split(wide)
    for name, frame in {"pre": first, "post": second, "b": first, "a": second}.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    assert reads([tmp_path / "post.csv", tmp_path / "pre.csv"]).waves == ["pre", "post"]
    assert reads([tmp_path / "b.csv", tmp_path / "a.csv"]).waves == [1, 2]
    assert reads([first, second], waves=["spring", "autumn"]).waves == ["spring", "autumn"]
    assert reads({"spring": first, "autumn": second}).waves == ["spring", "autumn"]


def test_each_file_may_mark_its_own_columns(wide, reads):
    first, second = wide.iloc[:, :7], wide.iloc[:, [0, *range(7, 13)]]
    assert reads([second, first]).symptoms == ITEMS
    reads([first.rename(columns={"id": "id_T1"}), second.rename(columns={"id": "id_T2"})], id="id")
    plain = split(wide)
    reads(
        [plain[0], plain[1].add_suffix("b").rename(columns={"idb": "id"})],
        columns={1: "*", 2: "*b"},
    )


def test_another_questionnaire_may_have_other_waves(wide, reads):
    frame = wide.assign(gad1_T2=1, gad2_T2=0, gad1_T3=2, gad2_T3=1)
    assert reads(frame, symptoms="phq*").waves == ["T1", "T2"]


@pytest.mark.parametrize("pair", ["*a *b", "*.x *.y", "spring_* autumn_*"])
def test_unknown_marks_are_shown_as_templates(wide, reads, refuses, pair):
    first, second = pair.split()
    frame = named(wide, *(template.replace("*", "phq{}") for template in (first, second)))
    refuses(frame, first, second, "FIRST" if "spring" in pair else f"T1={first}")
    reads(frame, columns={1: first, 2: second})


def test_an_item_marked_after_its_wave_is_kept_unless_it_is_a_copy(wide, truth, reads):
    panel = tsp.read_panel(wide.rename(columns={"phq6_T1": "phq6_T1_r", "phq6_T2": "phq6_T2_r"}))
    np.testing.assert_array_equal(panel.values, truth)
    copied = wide.assign(phq6_T1_r=3 - wide["phq6_T1"], phq6_T2_r=3 - wide["phq6_T2"])
    assert "phq6_T2_r (a recoded copy)" in " ".join(reads(copied).notes)


def test_two_levels_of_column_names(long, reads, tmp_path):
    frame = long.assign(month=long["month"].map("T{}".format)).pivot(index="id", columns="month")
    frame = frame.swaplevel(axis=1).sort_index(axis=1).rename_axis(columns=[None, None])
    frame.to_csv(tmp_path / "study.csv")
    frame.to_excel(tmp_path / "study.xlsx")
    for data in (frame, *tmp_path.iterdir()):
        assert reads(data).ids[0] == 101


def test_a_row_for_each_answer_is_explained(long, refuses):
    refuses(
        long.melt(["id", "month"]), 'item="variable", score="value" (--item variable --score value)'
    )

import numpy as np
import pytest

import tsymperturb as tsp

STUDIES = [tsp.simulate.capstone(seed) for seed in (0, 1, 2, 3, 20261234)]


def test_a_seed_gives_one_study_and_seeds_differ():
    assert tsp.simulate.capstone(1).data.equals(STUDIES[1].data)
    assert len({tuple(study.answer.index) for study in STUDIES}) == len(STUDIES)


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.seed)
def test_the_files_lead_towards_the_known_answer(study, tmp_path):
    study.data.to_csv(tmp_path / "study.csv", index=False)
    study.sheet.to_csv(tmp_path / "sheet.csv", index=False)
    panel = tsp.read_panel(tmp_path / "study.csv", scale=(0, 4), symptoms=tmp_path / "sheet.csv")
    model = study.scenario.model
    assert set(np.unique(panel.wave("T1"))) == {0, 1, 2, 3, 4}
    assert 0.05 < panel.wave("T2").isna().all(axis=1).mean() < 0.32
    assert np.allclose(panel.wave("T1").mean(), model.source_mean, atol=0.2)
    assert np.allclose(study.answer, tsp.score(model.replace(standardized=True)).table)
    estimate = tsp.score(tsp.fit(panel)).table["tvpps"]
    assert estimate.corr(study.answer["tvpps"], method="spearman") > 0.5


def test_showing_a_study_does_not_give_the_answer_away():
    assert "tvpps" not in repr(STUDIES[0]) + STUDIES[0]._repr_html_()


@pytest.mark.parametrize("seed", [-1, 1.5, None, "Ann"])
def test_the_seed_is_a_whole_number(seed):
    with pytest.raises(tsp.InputError, match="seed"):
        tsp.simulate.capstone(seed)

"""A different simulated study, with a known answer, for each student."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arguments import integer
from ...core.parallel import child_seeds
from ...core.results import Result
from ...datasets.synthetic import factor_system, random_system
from ...model.clpn import CLPN
from ..scenarios.recording import Attrition, Ordinal
from ..scenarios.scenario import Scenario

# column, label, module
_ITEMS = [
    ("insomnia", "Insomnia", "Sleep and energy"),
    ("fatigue", "Fatigue", "Sleep and energy"),
    ("sleepiness", "Daytime sleepiness", "Sleep and energy"),
    ("concentration", "Concentration difficulty", "Sleep and energy"),
    ("sadness", "Sadness", "Mood"),
    ("enjoyment", "Loss of enjoyment", "Mood"),
    ("worry", "Worry", "Mood"),
    ("irritability", "Irritability", "Mood"),
    ("pain", "Pain", "Pain"),
    ("stiffness", "Stiffness", "Pain"),
    ("headache", "Headache", "Pain"),
    ("avoidance", "Activity avoidance", "Pain"),
]
_REVERSED = "enjoyment"
_SCALE = (0, 4)


@dataclass(frozen=True, repr=False, eq=False)
class Capstone(Result):
    """One student's study. Showing it reveals the symptom sheet, and not the answer.

    Attributes
    ----------
    data
        A row for each person: `id`, and each item from 0 to 4 at `_T1` and `_T2`. Those who
        dropped out have no later answers.
    sheet
        The symptom sheet. One item is worded positively, and marked `reverse`.
    answer
        The true ranking under the default plan, in the form of a score table.
    scenario
        The world behind the data. Its `model` has the true paths, and its `truth` gives the
        answer under another plan.
    """

    _caution = "The data are simulated. The names are labels on random paths."

    data: pd.DataFrame
    sheet: pd.DataFrame
    answer: pd.DataFrame
    scenario: Scenario
    seed: int

    def _summary(self) -> tuple[str, pd.DataFrame]:
        heading = f"Capstone study {self.seed}: {len(self.data)} people, answers from 0 to 4"
        return heading, self.sheet.set_index("symptom")


def capstone(seed: int) -> Capstone:
    """Simulate a two-wave study of 12 symptoms whose true ranking is known.

    The seed, such as a student number, decides the paths, the number of people (500 to 800) and
    the dropout (about 10% to 25%, more often among those who were worse at first).

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> study = tsp.simulate.capstone(7)
    >>> panel = tsp.read_panel(study.data, scale=(0, 4), symptoms=study.sheet)
    >>> panel.symptoms == study.scenario.model.symptoms
    True
    """
    seed = integer(seed, "seed", 0)
    system_seed, study_seed, truth_seed = child_seeds(seed, 3)
    random = np.random.default_rng(study_seed)
    dropout = Attrition(round(random.uniform(0.1, 0.25), 2), "earlier", 0.5)
    scenario = Scenario(_system(np.random.default_rng(system_seed)), Ordinal(*_SCALE), dropout)
    panel = scenario.sample(int(random.integers(500, 801)), rng=random)
    waves = []
    for wave in panel.waves:
        answers = panel.wave(wave)
        answers[_REVERSED] = sum(_SCALE) - answers[_REVERSED]
        waves.append(answers.astype("Int64").add_suffix(f"_T{wave}"))
    sheet = pd.DataFrame(_ITEMS, columns=["symptom", "label", "module"])
    sheet["reverse"] = np.where(sheet["symptom"] == _REVERSED, "yes", "no")
    data = pd.concat(waves, axis=1).rename_axis(columns=None).reset_index()
    return Capstone(data, sheet, scenario.truth(rng=truth_seed).table, scenario, seed)


def _system(random: np.random.Generator) -> CLPN:
    names, labels, modules = zip(*_ITEMS, strict=True)
    p = len(names)
    model = factor_system(
        random_system(p, n_modules=3, radius=0.88, rng=random).arrays.B,
        mean=random.uniform(1.1, 2.4, p),
        sd=random.uniform(0.85, 1.05, p),
        residual_sd=random.uniform(0.5, 0.65, p),
        symptoms=names,
        modules=modules,
    )
    return model.replace(labels=labels)

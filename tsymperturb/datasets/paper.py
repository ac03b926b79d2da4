"""Our construction of the paper's 22-symptom generating system."""

import numpy as np
import pandas as pd

from ..model.clpn import CLPN
from .synthetic import factor_system

# symptom, module, persistence, mean, SD, residual SD
_SYMPTOMS = [
    ("Insomnia", "Sleep and energy", 0.60, 2.12, 0.79, 0.47),
    ("Fatigue", "Sleep and energy", 0.64, 2.48, 0.72, 0.42),
    ("Daytime sleepiness", "Sleep and energy", 0.49, 1.86, 0.70, 0.50),
    ("Concentration difficulty", "Sleep and energy", 0.52, 1.94, 0.68, 0.46),
    ("Memory difficulty", "Sleep and energy", 0.57, 1.62, 0.65, 0.43),
    ("Appetite loss", "Sleep and energy", 0.46, 1.53, 0.74, 0.51),
    ("Sadness", "Mood", 0.56, 2.05, 0.77, 0.45),
    ("Anhedonia", "Mood", 0.59, 1.90, 0.75, 0.41),
    ("Rumination", "Mood", 0.66, 2.16, 0.81, 0.40),
    ("Hopelessness", "Mood", 0.62, 1.58, 0.71, 0.39),
    ("Irritability", "Mood", 0.47, 2.21, 0.73, 0.49),
    ("Anxiety", "Anxiety", 0.58, 2.09, 0.78, 0.44),
    ("Worry", "Anxiety", 0.61, 2.37, 0.76, 0.43),
    ("Palpitations", "Anxiety", 0.45, 1.49, 0.66, 0.48),
    ("Restlessness", "Anxiety", 0.50, 1.77, 0.69, 0.47),
    ("Dizziness", "Anxiety", 0.43, 1.44, 0.63, 0.52),
    ("Pain", "Pain", 0.71, 2.64, 0.83, 0.38),
    ("Stiffness", "Pain", 0.63, 2.42, 0.74, 0.42),
    ("Headache", "Pain", 0.48, 1.81, 0.80, 0.50),
    ("Muscle tension", "Pain", 0.54, 2.28, 0.67, 0.46),
    ("Kinesiophobia", "Pain", 0.67, 1.98, 0.82, 0.40),
    ("Activity avoidance", "Pain", 0.55, 2.31, 0.72, 0.44),
]

# source, outcome, weight. The weights were set by plausibility alone, and then all multiplied by
# the one factor that gives the paper's spectral radius.
_PATHS = [
    # The paper's seven bridges
    ("Insomnia", "Fatigue", 0.245),
    ("Fatigue", "Concentration difficulty", 0.226),
    ("Rumination", "Anxiety", 0.217),
    ("Rumination", "Insomnia", 0.179),
    ("Anxiety", "Palpitations", 0.235),
    ("Pain", "Insomnia", 0.188),
    ("Kinesiophobia", "Activity avoidance", 0.254),
    # Other positive paths
    ("Insomnia", "Daytime sleepiness", 0.141),
    ("Insomnia", "Irritability", 0.104),
    ("Insomnia", "Headache", 0.066),
    ("Fatigue", "Daytime sleepiness", 0.113),
    ("Fatigue", "Anhedonia", 0.094),
    ("Fatigue", "Activity avoidance", 0.085),
    ("Daytime sleepiness", "Concentration difficulty", 0.075),
    ("Concentration difficulty", "Memory difficulty", 0.132),
    ("Memory difficulty", "Worry", 0.057),
    ("Appetite loss", "Fatigue", 0.066),
    ("Appetite loss", "Dizziness", 0.057),
    ("Sadness", "Anhedonia", 0.122),
    ("Sadness", "Hopelessness", 0.113),
    ("Sadness", "Rumination", 0.094),
    ("Sadness", "Appetite loss", 0.075),
    ("Anhedonia", "Sadness", 0.104),
    ("Anhedonia", "Appetite loss", 0.085),
    ("Rumination", "Sadness", 0.122),
    ("Hopelessness", "Anhedonia", 0.075),
    ("Hopelessness", "Rumination", 0.066),
    ("Irritability", "Restlessness", 0.066),
    ("Anxiety", "Worry", 0.132),
    ("Anxiety", "Restlessness", 0.113),
    ("Anxiety", "Muscle tension", 0.094),
    ("Worry", "Anxiety", 0.104),
    ("Worry", "Rumination", 0.085),
    ("Palpitations", "Dizziness", 0.122),
    ("Palpitations", "Anxiety", 0.057),
    ("Restlessness", "Irritability", 0.075),
    ("Dizziness", "Kinesiophobia", 0.047),
    ("Pain", "Stiffness", 0.113),
    ("Pain", "Kinesiophobia", 0.104),
    ("Pain", "Irritability", 0.057),
    ("Stiffness", "Pain", 0.066),
    ("Headache", "Concentration difficulty", 0.047),
    ("Muscle tension", "Headache", 0.132),
    ("Muscle tension", "Pain", 0.075),
    ("Muscle tension", "Stiffness", 0.085),
    ("Activity avoidance", "Stiffness", 0.094),
    ("Activity avoidance", "Anhedonia", 0.066),
    # Negative paths
    ("Daytime sleepiness", "Insomnia", -0.066),
    ("Fatigue", "Restlessness", -0.047),
    ("Anhedonia", "Worry", -0.057),
    ("Restlessness", "Daytime sleepiness", -0.075),
    ("Activity avoidance", "Pain", -0.047),
    ("Activity avoidance", "Anxiety", -0.057),
]


def paper_system() -> CLPN:
    """A synthetic system of 22 symptoms in four modules, built to the paper's section 9.10.

    The paper's own matrix was never published. This one meets every design fact that the paper
    states, and was not tuned toward its results, so individual scores differ from the paper's.
    The names are labels on invented numbers and carry no clinical advice.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> round(tsp.datasets.paper_system().spectral_radius, 3)
    0.827
    """
    names, modules, persistence, mean, sd, residual_sd = zip(*_SYMPTOMS, strict=True)
    B = pd.DataFrame(np.diag(persistence), names, names)
    for source, outcome, weight in _PATHS:
        B.loc[outcome, source] = weight
    return factor_system(
        B.to_numpy(),
        mean=np.array(mean),
        sd=np.array(sd),
        residual_sd=np.array(residual_sd),
        symptoms=names,
        modules=modules,
    )

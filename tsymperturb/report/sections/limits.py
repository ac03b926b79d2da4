"""What to state beside any result."""

from ..document import Items, Section, Text, section
from .subject import Subject

_ALWAYS = {
    "A path is a prediction.": "An unmeasured common cause, measurement error or stable "
    "differences between people can each produce one. Only an experiment shows what treating a "
    "symptom does.",
    "The knockout is idealised.": "It changes one symptom completely and leaves every path as it "
    "was. No treatment is that clean, and cost, safety and patients' wishes are not in the score.",
    "The model is linear and the same for everyone.": "It describes the average over one "
    "interval. It does not choose a target for one person, or say what happens over a longer or "
    "shorter time.",
    "tVPPS is relative.": "Some candidate always comes first. Scores change with the candidates, "
    "the anchors and the weights, and cannot be compared between studies.",
    "Resampling measures sampling error only.": "A stable ranking from a wrong model is still "
    "wrong.",
}


def limits(subject: Subject) -> Section:
    found = dict(_ALWAYS)
    if subject.result.attrition.n_lost:
        found["Some data are missing."] = (
            "The fit assumes that whether a score is missing depends only on what was observed. "
            "The data cannot confirm that."
            if subject.result.fitted.missing == "em"
            else "The results describe the people with complete data, who may differ from those "
            "left out."
        )
    return section("limits", "Limits", Items([Text(t, lead=lead) for lead, t in found.items()]))

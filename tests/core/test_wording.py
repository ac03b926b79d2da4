from tsymperturb.core import wording


def test_a_wave_is_not_called_a_wave_twice():
    assert [wording.wave_name(wave) for wave in (6, "wave1", "Wave 2")] == [
        "wave 6",
        "wave1",
        "Wave 2",
    ]
    assert wording.wave_names([0, 6, 12]) == "waves 0, 6 and 12"
    assert wording.wave_names(["wave1", "wave2"], "to") == "wave1 to wave2"


def test_only_a_leading_column_name_is_reworded():
    assert (
        wording.in_prose("module_reach is undefined for a_b.")
        == "Module reach is undefined for a_b."
    )
    assert wording.in_prose("The mean of a_b is low.") == "The mean of a_b is low."


def test_a_p_value_is_never_rounded_to_zero():
    assert [wording.probability(p) for p in (1e-5, 0.0496, float("nan"))] == [
        "<0.001",
        "0.050",
        "–",
    ]

"""How figures and pages write measures and numbers. It loads no plotting library."""

_MEASURES = {
    "tvpps": "tVPPS",
    "out_strength": "Out-strength",
    "out_expected_influence": "Out-expected-influence",
}


def measure_name(name: str) -> str:
    """A column's name as a reader would write it."""
    return _MEASURES.get(name, name.replace("_", " ").capitalize())


def signed(value: float, digits: int = 2) -> str:
    """A number with a true minus sign, and never a negative zero."""
    return f"{value:z.{digits}f}".replace("-", "−")


def percent(share: float) -> str:
    """A share, never rounded to a certainty that it does not have."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"

"""Gas volumes at 20 °C and 101.325 kPa, the conditions at which methane weighs 0.00067 t/m³."""

from typing import Any

METHANE_T_PER_M3 = 0.00067
REFERENCE_C = 20.0
REFERENCE_KPA = 101.325
ZERO_C_IN_KELVIN = 273.15


def reference_factor(temp_c: Any, absolute_kpa: Any) -> Any:
    """Plain arithmetic, so that it serves numbers, traced expressions and whole columns of a log alike."""
    return absolute_kpa / REFERENCE_KPA * (REFERENCE_C + ZERO_C_IN_KELVIN) / (temp_c + ZERO_C_IN_KELVIN)

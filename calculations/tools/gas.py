"""What a gas meter reports, and the methane that its readings stand for."""

import math
from dataclasses import dataclass
from typing import Any

from calculations.refusal import Refusal
from calculations.tools.reference_conditions import REFERENCE_C, REFERENCE_KPA, reference_factor

# No digester or gas line runs below this, so a lower "absolute" pressure is a gauge reading or a fault.
LOWEST_ABSOLUTE_KPA = 50.0


@dataclass(frozen=True)
class Meter:
    # The temperature to which the meter normalises, at 101.325 kPa. None means actual volume.
    normalised_c: float | None = None
    gauge: bool = False
    # The site's air pressure, to which a gauge reading is added.
    ambient_kpa: float | None = None
    # Whether the flow includes water vapour, and whether the analyser sees it.
    flow_wet: bool = False
    methane_wet: bool = False
    # For readings that the log has no column for. The pressure is gauge if the meter is.
    gas_temp_c: float | None = None
    pressure_kpa: float | None = None
    methane_percent: float | None = None

    def __post_init__(self) -> None:
        for what, value, lowest, highest in (
            ("the temperature normalised to", self.normalised_c, 0, 30),
            ("the air pressure in kPa", self.ambient_kpa, LOWEST_ABSOLUTE_KPA, 110),
            ("the gas temperature", self.gas_temp_c, -50, 150),
            ("the gas pressure in kPa", self.pressure_kpa, -50 if self.gauge else LOWEST_ABSOLUTE_KPA, 2000),
            ("the methane percentage", self.methane_percent, 0, 100),
        ):
            if value is not None and not lowest <= value <= highest:
                raise Refusal(f"Meter: {what} must be from {lowest:g} to {highest:g}, not {value:g}.")

    @property
    def needs_drying(self) -> bool:
        """A dry fraction of a wet flow would overstate methane. The reverse understates it, and is left."""
        return self.flow_wet and not self.methane_wet

    @property
    def needs_conditions(self) -> bool:
        return self.normalised_c is None or self.needs_drying

    def absolute_kpa(self, pressure_kpa: Any) -> Any:
        if not self.gauge:
            return pressure_kpa
        if self.ambient_kpa is None:
            raise Refusal("Meter: it reads gauge pressure, so it needs the air pressure at the site.")
        return pressure_kpa + self.ambient_kpa

    def to_reference(self, temp_c: Any, absolute_kpa: Any) -> Any:
        """The factor from logged volume to reference conditions, for numbers or columns."""
        if self.normalised_c is None:
            return reference_factor(temp_c, absolute_kpa)
        return reference_factor(self.normalised_c, REFERENCE_KPA)


AT_REFERENCE = Meter(normalised_c=REFERENCE_C)


def dry_share(temp_c: Any, absolute_kpa: Any) -> Any:
    """The part of saturated gas that is not water vapour, with Buck's equation for the vapour pressure."""
    vapour_kpa = 0.61121 * math.e ** ((18.678 - temp_c / 234.5) * (temp_c / (257.14 + temp_c)))
    return 1 - vapour_kpa / absolute_kpa

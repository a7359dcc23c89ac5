"""The methodologies that a case or a CPA may name."""

from calculations.methodologies.acm0010.versions import V04
from calculations.methodologies.ams_iii_d.versions import V18, V21
from calculations.methodologies.declarations import Methodology
from calculations.refusal import Refusal

METHODOLOGIES = {methodology.name: methodology for methodology in (V18, V21, V04)}
DEFAULT_METHODOLOGY = V18.name


def methodology_named(name: str) -> Methodology:
    if name not in METHODOLOGIES:
        raise Refusal(f"methodology: {name!r} is not one of {', '.join(METHODOLOGIES)}")
    return METHODOLOGIES[name]

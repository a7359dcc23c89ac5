"""What the programme and the CPA settle for all of a CPA's sites. No Django."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from calculations.methodologies.declarations import Methodology
from calculations.methodologies.registry import methodology_named


class Framework(BaseModel):
    model_config = ConfigDict(frozen=True)

    methodology: str
    gwp_rule: str
    crediting_start: date
    renewed_from: date | None = None

    @property
    def rules(self) -> Methodology:
        return methodology_named(self.methodology)

    def is_renewed(self, day: date) -> bool:
        return self.renewed_from is not None and day >= self.renewed_from

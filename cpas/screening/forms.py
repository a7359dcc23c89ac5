from typing import Any

from django import forms

from cpas.design.forms.fields import CoordinateField
from cpas.screening.models import Screening
from cpas.screening.services import OWN_VALUES

ESSENTIALS = ["name", "animal", "animals", "weight_kg", "baseline", "temperature_c", "gas_use", "price"]
FOR_A_CPA = ["latitude", "longitude", "implementer", "temperature_source"]
ASSUMPTIONS = [
    *("region", "waste", "collected_percent", "storage_days", "dry_matter_percent", "digester", "digestate"),
    *("flare", "flared_percent", "engine_percent", "electricity_mwh", "rated_kw", "accuracy_percent"),
    *("crediting_start", "crediting", "currency"),
]
FOLDED = {
    "Location, for a later CPA": FOR_A_CPA,
    "Assumptions": ASSUMPTIONS,
    "Your own values in place of the defaults": [*OWN_VALUES, "values_source"],
}


class ScreeningForm(forms.ModelForm):
    latitude = CoordinateField("latitude", required=False)
    longitude = CoordinateField("longitude", required=False)

    class Meta:
        model = Screening
        fields = [*ESSENTIALS, *(name for names in FOLDED.values() for name in names)]

    def essentials(self) -> list[forms.BoundField]:
        return [self[name] for name in ESSENTIALS]

    def folded(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(legend, [self[name] for name in names]) for legend, names in FOLDED.items()]


class LocationForm(forms.ModelForm):
    latitude = CoordinateField("latitude")
    longitude = CoordinateField("longitude")

    class Meta:
        model = Screening
        fields = ["latitude", "longitude"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.is_located:
            self.fields.clear()

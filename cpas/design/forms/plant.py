"""Burners, electrical equipment, fuels and trucks."""

from typing import Any

from django import forms

from cpas.design.forms.base import ItemForm
from cpas.design.history import USES
from cpas.design.models import Burner, DesignItem, Equipment, Fuel, Site, Transport
from cpas.design.technical import IN_WORDS, OF_THE_DIGESTER, PLATE
from cpas.design.validation import burner_problems

FLARES = [kind for kind, use in USES.items() if use == "flare"]
ENCLOSED = [kind for kind in FLARES if kind != Burner.Kind.OPEN]
LIMITS = ["temp_low_c", "temp_high_c", "flow_low_m3h", "flow_high_m3h"]
_OUTPUT = ["electric_kw", "thermal_kw"]


def check_flare(form: forms.BaseForm, kind: str, data: dict[str, Any]) -> None:
    typed = {name: data.get(name) for name in (*LIMITS, "efficiency_percent")}
    for name, problem in burner_problems(Burner(kind=kind, **typed)):
        form.add_error(name, problem)


class BurnerForm(ItemForm):
    upload = forms.FileField(label="Evidence", required=False)

    sections = [
        ("", ["name", "kind", "share_percent", "capacity_m3h", "logged", "engine_efficiency_percent"]),
        ("Its rating plate", [*PLATE, *_OUTPUT]),
        ("An enclosed flare: the maker's limits", LIMITS),
        ("A flare's efficiency", ["tool", "efficiency_percent"]),
        ("Evidence for a flare, or for gas sold", ["upload", "evidence_shows"]),
    ]
    shown_when = {
        **{name: [{"kind": ENCLOSED}] for name in LIMITS},
        **{name: [{"kind": FLARES}] for name in ("tool", "efficiency_percent")},
        "engine_efficiency_percent": [{"kind": ["engine"]}],
        **{name: [{"kind": [*FLARES, "engine", "boiler"]}] for name in PLATE},
        "electric_kw": [{"kind": ["engine"]}],
        "thermal_kw": [{"kind": ["engine", "boiler"]}],
        **{name: [{"kind": [*FLARES, "sold"]}] for name in ("upload", "evidence_shows")},
    }
    needed = LIMITS
    also_sets = ["evidence_id"]

    class Meta:
        model = Burner
        fields = ["name", "kind", "share_percent", "capacity_m3h", "logged", "engine_efficiency_percent"]
        fields += [*PLATE, *_OUTPUT, *LIMITS, "tool", "efficiency_percent", "evidence_shows"]
        help_texts = {
            "kind": "An enclosed flare counts as low unless it is over 10 diameters high. "
            "Gas that is sold or piped elsewhere must be monitored by AMS-III.H's procedure, "
            "and earns nothing without evidence of its use.",
            "tool": "How a log is turned into an efficiency. Version 4 needs a reading every minute.",
        }

    def adapt(self) -> None:
        if not self.rules.uses("biogas.burnt.generated_mwh"):
            self.drop("engine_efficiency_percent")
        self.keep_choices("tool", self.rules.flaring_tools)
        if self.instance.tool not in self.rules.flaring_tools:
            self.initial["tool"] = self.rules.flaring_tools[0]
            self.fields["tool"].help_text += f" {self.rules.name} requires it."
        self.fields["efficiency_percent"].help_text += " It counts no higher than the flaring tool allows."
        kept = self.instance.evidence
        self.fields["upload"].help_text = (
            "Of the flare's efficiency, or of what the buyer does with the gas."
            + (
                f" A new file takes the place of {kept.name}. That file no longer counts if you change the kind, "
                "or raise the efficiency."
                if kept
                else ""
            )
        )

    def check(self, data: dict[str, Any]) -> None:
        check_flare(self, data.get("kind", ""), data)

    def items(self) -> list[DesignItem]:
        burner = self.instance
        if evidence := self.attached("upload", f"Evidence for {burner.name}"):
            if burner.evidence_id and "evidence_shows" not in self.changed_data:
                # It spoke of the file that is replaced.
                burner.evidence_shows = ""
            burner.evidence = evidence
        return [burner]


class DigesterForm(ItemForm):
    class Meta:
        model = Site
        fields = [*OF_THE_DIGESTER, *PLATE, *IN_WORDS]
        widgets = {name: forms.Textarea(attrs={"rows": 3}) for name in IN_WORDS}
        labels = {"make": "Make, or who built it", "model": "Model, or kind of construction"}

    def adapt(self) -> None:
        if not self.rules.uses("herds"):
            self.drop("rations")


class EquipmentForm(ItemForm):
    class Meta:
        model = Equipment
        fields = ["name", "rated_kw", *PLATE]
        help_texts = {
            "rated_kw": "If the list adds up to more than the site's rated power, the list is used."
        }


class FuelForm(ItemForm):
    class Meta:
        model = Fuel
        fields = ["fuel", "per_year", "most_per_month"]

    def check(self, data: dict[str, Any]) -> None:
        if (most := data.get("most_per_month")) is not None and most * 12 < data.get("per_year", 0):
            self.add_error(
                "most_per_month", "Full capacity cannot be less than a twelfth of the expected year."
            )


class TransportForm(FuelForm):
    class Meta:
        model = Transport
        fields = ["cargo", "per_year", "most_per_month", "truck_tonnes", "km", "kg_co2_per_km"]

"""A site is created in one form, and changed in three short ones."""

from typing import Any

from django import forms
from django.utils.text import capfirst

from calculations.formatting import percent
from cpas.design.activities import ACTIVITIES
from cpas.design.digestate import lacks_outlet_meter
from cpas.design.forms.base import TICKED, Conditions, ItemForm
from cpas.design.forms.fields import CoordinateField, warn_of_location
from cpas.design.forms.plant import ENCLOSED, FLARES, LIMITS, check_flare
from cpas.design.items import SiteDesign
from cpas.design.models import Burner, DesignItem, Farm, Site

_PLACE = ["name", "latitude", "longitude", "temperature_c", "temperature_source", "climate_zone", "starts_on"]
_POWER = ["supply", "rated_kw", "expected_mwh"]
_BASELINE_POWER = ["baseline_mwh_1", "baseline_mwh_2", "baseline_mwh_3", "baseline_power_on_site"]
_BASELINE_HEAT = ["baseline_heat_mj_1", "baseline_heat_mj_2", "baseline_heat_mj_3", "baseline_heat_fuel"]
_EXPORTS = ["expected_export_mwh", "export_accuracy_percent"]
_METERS = [
    "produced_metered",
    "energy_metered_apart",
    "gas_basis",
    "atmospheric_kpa",
    "flow_accuracy_percent",
]
_METHANE = ["methane_method", "methane_accuracy_percent"]
_COMPOST = ["composted_per_year", "composted_most_per_month"]
_DIGESTATE = ["digestate", *_COMPOST, "digestate_on_site"]
_LOSSES = ["leakage", *_DIGESTATE, "pipeline_m", "land_measured"]
_IF_METERED: dict[str, Conditions] = {"expected_mwh": [{"supply": ["metered"]}]}
_OF_THE_FLARE = [*LIMITS, "efficiency_percent"]


class SiteFields(ItemForm):
    """Fits whichever of a site's fields a form has to the methodology."""

    def adapt(self) -> None:
        rules = self.rules
        if "latitude" in self.fields:
            self.fields.update(latitude=CoordinateField("latitude"), longitude=CoordinateField("longitude"))
            warn_of_location(self.fields["longitude"])
        if not rules.uses("baseline_energy"):
            self.drop(*_BASELINE_POWER, *_BASELINE_HEAT, *_EXPORTS)
        if not rules.uses("herds"):
            self.drop("climate_zone")
        if not rules.uses("land"):
            self.drop("land_measured")
        if not rules.uses("biogas.composted_tonnes"):
            self.drop(*_COMPOST, "digestate_on_site")
        if not rules.meters_production:
            self.drop("pipeline_m")
        if "methane_method" in self.fields:
            self.fields["methane_accuracy_percent"].required = rules.deducts_accuracy
            if rules.meters_production:
                self.keep_choices("methane_method", ("continuous", "sampled"))
        if "flow_accuracy_percent" in self.fields and not rules.charges_vented_gas:
            self.fields[
                "flow_accuracy_percent"
            ].help_text += " Beyond it, gas that is not accounted for counts as vented."
        if "expected_gas_m3" in self.fields:
            source = ACTIVITIES.main(rules).feedstock
            hint = f"For the estimate only. Leave empty to have it worked out from the {source}."
            self.fields["expected_gas_m3"].help_text = hint
        own_rule = (
            "",
            "The methodology's own rule: a share of the manure's maximum methane-producing potential",
        )
        self._offer("leakage", rules.leak_fractions, own_rule, required=False)
        self._offer("digestate", rules.digestate_fractions, ("", "Choose…"), required=True)

    def check_composting(self, data: dict[str, Any]) -> None:
        yearly, most = (data.get(name) for name in _COMPOST)
        if yearly or most:
            self.demand(_COMPOST, "Give both the year's tonnes and a full month's, or neither.")
        if yearly and most is not None and most * 12 < yearly:
            self.add_error(_COMPOST[1], "Full capacity cannot be less than a twelfth of the expected year.")

    def _offer(self, name: str, shares: Any, first: tuple[str, str], required: bool) -> None:
        if name not in self.fields or not shares:
            self.drop(name)
            return
        in_full = self.rules.leak_classes
        choices = [
            (key, f"{capfirst(in_full.get(key, key))}: {percent(share)} of the methane produced")
            for key, share in shares.items()
        ]
        field = forms.ChoiceField(label=self.fields[name].label, choices=[first, *choices], required=required)
        self.fields[name] = field


class SiteForm(SiteFields):
    class Meta:
        model = Site
        fields = [*_PLACE, "ends_on"]
        help_texts = {
            "ends_on": "The name and these two dates hold for all time, whatever date you give below."
        }

    def items(self) -> list[DesignItem]:
        """A farm that had the site's coordinates keeps them, so that documents give one set."""
        site = self.instance
        farms = list(
            site.farms.filter(latitude=self.initial["latitude"], longitude=self.initial["longitude"])
        )
        for farm in farms:
            farm.latitude, farm.longitude = site.latitude, site.longitude
        return [site, *farms]


class GasForm(SiteFields):
    pipeline_test = forms.FileField(label="Evidence that the pipeline does not leak", required=False)

    also_sets = ["evidence_id"]
    sections = [
        ("Gas meters", [*_METERS, "fills_gaps", "pipeline_test"]),
        ("Methane content", _METHANE),
        ("Losses and expected gas", [*_LOSSES, "expected_gas_m3"]),
    ]
    shown_when = {
        "atmospheric_kpa": [{"gas_basis": ["actual"]}],
        "methane_accuracy_percent": [{"methane_method": ["continuous", "sampled"]}],
    }

    class Meta:
        model = Site
        fields = [*_METERS, "fills_gaps", *_METHANE, *_LOSSES, "expected_gas_m3"]

    def adapt(self) -> None:
        super().adapt()
        kept = self.instance.evidence
        self.fields["pipeline_test"].help_text = (
            "Such as a pressure test. With it, the digester's outlet needs no meter of its own."
            + (f" A new file takes the place of {kept.name}." if kept else "")
        )
        if not self.rules.meters_production:
            self.drop("pipeline_test")

    def check(self, data: dict[str, Any]) -> None:
        self.check_composting(data)
        if lacks_outlet_meter(SiteDesign.of(data), self.rules):
            self.add_error(
                "produced_metered",
                f"Under {self.rules.name} a leakage or digestate share applies to gas that is metered at the outlet. "
                "Without that meter, take the methodology's own rule for leakage, and store no digestate without air.",
            )

    def items(self) -> list[DesignItem]:
        if evidence := self.attached("pipeline_test", f"Test of the gas pipeline at {self.instance.name}"):
            self.instance.evidence = evidence
        return [self.instance]


class EnergyForm(SiteFields):
    sections = [
        ("Electricity that the project uses", _POWER),
        ("Power sold to the grid", _EXPORTS),
        ("Electricity before the project: all three years, or none", _BASELINE_POWER),
        ("Heat before the project: all three years, or none", _BASELINE_HEAT),
    ]
    shown_when = _IF_METERED

    class Meta:
        model = Site
        fields = [*_POWER, *_EXPORTS, *_BASELINE_POWER, *_BASELINE_HEAT]

    def check(self, data: dict[str, Any]) -> None:
        for years in (_BASELINE_POWER[:3], _BASELINE_HEAT[:3]):
            if any(data.get(name) is not None for name in years):
                self.demand(years, "Give all three years, or none.")
        claims_power = any(data.get(name) is not None for name in ("expected_export_mwh", "baseline_mwh_1"))
        if claims_power and self.rules.deducts_accuracy:
            self.demand(["export_accuracy_percent"], "Give it, since it is deducted from the power claimed.")


class NewSiteForm(SiteFields):
    """The site with its one farm and its burners. Everything else starts from its usual setting."""

    is_on_farm = forms.BooleanField(
        label="The digester stands on the one farm that feeds it",
        required=False,
        initial=True,
        help_text="Untick this for a central plant, and add its farms afterwards.",
    )
    farm_name = forms.CharField(label="Name of that farm", max_length=120)
    flare = forms.ChoiceField(
        required=False,
        initial=Burner.Kind.OPEN,
        choices=[*(choice for choice in Burner.Kind.choices if choice[0] in FLARES), ("", "None yet")],
        help_text="A project needs a flare, if only on standby.",
    )
    flare_evidence = forms.FileField(
        label="Evidence of that efficiency", required=False, help_text="Such as the maker's data sheet."
    )
    energy = forms.ChoiceField(
        label="Gas is also burnt for energy in",
        required=False,
        choices=[("", "Nothing: it is all flared"), ("engine", "An engine"), ("boiler", "A boiler")],
    )
    flared_percent = forms.FloatField(
        label="Expected share of the gas that is flared (%)",
        min_value=0,
        max_value=100,
        initial=10,
        help_text="For the estimate only, where there is both a flare and a use for energy.",
    )

    sections = [
        ("The site", _PLACE),
        ("Its farm", ["is_on_farm", "farm_name"]),
        ("What burns the gas", ["flare", *_OF_THE_FLARE, "flare_evidence", "energy", "flared_percent"]),
        ("Methane and leakage", [*_METHANE, "leakage", *_DIGESTATE]),
        ("Electricity that the project uses", _POWER),
    ]
    shown_when = {
        "farm_name": [{"is_on_farm": TICKED}],
        **{name: [{"flare": ENCLOSED}] for name in LIMITS},
        **{name: [{"flare": FLARES}] for name in ("efficiency_percent", "flare_evidence")},
        "flared_percent": [{"flare": FLARES, "energy": ["engine", "boiler"]}],
        "methane_accuracy_percent": GasForm.shown_when["methane_accuracy_percent"],
        **_IF_METERED,
    }
    needed = LIMITS

    class Meta:
        model = Site
        fields = [*_PLACE, *_METHANE, "leakage", *_DIGESTATE, *_POWER]
        labels = {"name": "Name of the site"}

    def adapt(self) -> None:
        super().adapt()
        self.fields.update(forms.fields_for_model(Burner, _OF_THE_FLARE))

    def check(self, data: dict[str, Any]) -> None:
        self.check_composting(data)
        check_flare(self, data.get("flare", ""), data)
        if not data.get("flare"):
            return
        try:
            self._flare().clean_fields(exclude=["site", "share_percent"])
        except forms.ValidationError as error:
            for name, texts in error.message_dict.items():
                self.add_error(name, texts[0])

    def items(self) -> list[DesignItem]:
        site, data = self.instance, self.cleaned_data
        items: list[DesignItem] = [site]
        if data["is_on_farm"]:
            items.append(
                Farm(site=site, name=data["farm_name"], latitude=site.latitude, longitude=site.longitude)
            )
        flared = data["flared_percent"] if data["flare"] and data["energy"] else 100 if data["flare"] else 0
        if data["flare"]:
            flare = self._flare()
            flare.share_percent, flare.evidence = (
                flared,
                self.attached("flare_evidence", "Efficiency of the flare"),
            )
            items.append(flare)
        if kind := data["energy"]:
            items.append(Burner(site=site, name=kind.capitalize(), kind=kind, share_percent=100 - flared))
        return items

    def _flare(self) -> Burner:
        given = {name: self.cleaned_data.get(name) for name in _OF_THE_FLARE}
        return Burner(
            site=self.instance,
            name="Flare",
            kind=self.cleaned_data["flare"],
            tool=self.rules.flaring_tools[0],
            **given,
        )

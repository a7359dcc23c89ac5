"""An abattoir's wastewater streams."""

from typing import Any

from calculations.defaults.wastewater import SLUDGE_SITES
from cpas.design.activities.wastewater import stream_problems
from cpas.design.forms.base import ItemForm
from cpas.design.items import StreamDesign
from cpas.design.models.streams import Stream, treatment_choices
from cpas.design.streams import OPEN_WATER, sludge_emits

_SLUDGE = ["sludge_per_year", "most_sludge_per_month"]
_BEFORE = ["baseline_treatment", "baseline_removed_percent", "baseline_basis"]
_AFTER = ["cod_digested_mg_l", "open_stage", "cod_out_mg_l"]
_OUTFALL = "By name, such as “the Notwane River, below the weir”. The CPA-DD needs it."
SECTIONS = [
    ("The stream", ["name", "m3_per_year", "most_m3_per_day", "cod_in_mg_l", "warm_percent"]),
    ("Before the project", [*_BEFORE, "baseline_discharge", "baseline_outfall"]),
    ("In the project", [*_AFTER, "discharge", "outfall", "cod_method"]),
    ("Sludge, and anything else in the digester", ["sludge_site", *_SLUDGE, "held_without_air", "is_mixed"]),
]


class StreamForm(ItemForm):
    sections = SECTIONS
    shown_when = {
        "cod_out_mg_l": [{"open_stage": list(treatment_choices())}],
        "baseline_outfall": [{"baseline_discharge": [OPEN_WATER]}],
        "outfall": [{"discharge": [OPEN_WATER]}],
        **{name: [{"sludge_site": list(filter(sludge_emits, SLUDGE_SITES))}] for name in _SLUDGE},
    }
    needed = ["cod_out_mg_l", *_SLUDGE]

    class Meta:
        model = Stream
        fields = [name for _, names in SECTIONS for name in names]
        help_texts = {
            "name": "Such as Slaughter floor.",
            "cod_in_mg_l": "Chemical oxygen demand, from the laboratory. 1 g/l is 1,000 mg/l.",
            "baseline_treatment": "A deep lagoon gives off most methane, and so earns most.",
            "baseline_basis": "A campaign is less sure, so it lowers the baseline by 11%.",
            "cod_method": "With monthly results, a month without one earns nothing. Samples are entered on the "
            "site's Samples tab, and stand for every month. Either way, a year's figures must reach 90/10.",
            "baseline_outfall": _OUTFALL,
            "outfall": _OUTFALL,
            "held_without_air": "Such a site is not eligible, and earns nothing.",
            "is_mixed": "That belongs under AMS-III.AO. Such a site is not eligible, and earns nothing.",
        }

    def adapt(self) -> None:
        stage: Any = self.fields["open_stage"]
        stage.choices = [("", "Nothing more"), *treatment_choices().items()]

    def check(self, data: dict[str, Any]) -> None:
        if not self.errors:
            for name, problem in stream_problems(StreamDesign.of(data)):
                self.add_error(name, problem)

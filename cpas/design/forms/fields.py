"""Fields that several of the design's forms have."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html

from calculations.defaults.systems import SYSTEMS
from calculations.refusal import Refusal
from cpas.design.coordinates import Axis, parse_coordinate

_HINTS = {"latitude": "Such as -24.6581 or 24° 39.5′ S.", "longitude": "Such as 25.9122 or 25 54 44 E."}
_GROUPS = {"digester": "Digesters", "open": "Open systems", "aerobic": "Aerobic treatment"}


class CoordinateField(forms.CharField):
    def __init__(self, axis: Axis, **options: Any) -> None:
        self.axis = axis
        super().__init__(**{"label": axis.capitalize(), "help_text": _HINTS[axis], **options})

    def to_python(self, value: Any) -> Any:
        typed = super().to_python(value)
        try:
            return parse_coordinate(typed, self.axis) if typed else None
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


def warn_of_location(longitude: forms.Field) -> None:
    """Makes the field's help say, as it is typed, if the place is outside the host country."""
    longitude.help_text = format_html(
        '{}<div role="status" hx-get="{}" hx-include="#id_latitude,#id_longitude" '
        'hx-trigger="load, change from:#id_latitude, change from:#id_longitude"></div>',
        longitude.help_text,
        reverse("design:locate"),
    )


def system_field(label: str, *kinds: str, blank: str = "Choose…", **options: Any) -> forms.ChoiceField:
    groups = [
        (_GROUPS[kind], [(key, system.label) for key, system in SYSTEMS.items() if system.kind == kind])
        for kind in kinds
    ]
    return forms.ChoiceField(label=label, choices=[("", blank), *groups], **options)

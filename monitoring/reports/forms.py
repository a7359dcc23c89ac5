from typing import Any

from django import forms
from django.utils.html import format_html

from calculations.formatting import day
from cpas.design.models import CPA
from monitoring.periods.models import Narrative, Period
from monitoring.periods.services import next_starts
from poa.pages.many_boxes import ManyBoxes


class PeriodForm(forms.ModelForm):
    chosen = forms.ModelMultipleChoiceField(
        CPA.objects.all(),
        label="CPAs",
        widget=ManyBoxes,
        help_text="A CPA whose crediting starts or ends inside the period takes only its own days.",
        error_messages={"required": "Choose at least one CPA."},
    )

    class Meta:
        model = Period
        fields = ["start", "end"]
        help_texts = {"end": "Any day: a period may run across the end of a year."}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        starts = {} if self.instance.pk else next_starts()
        field: Any = self.fields["chosen"]
        field.label_from_instance = lambda cpa: (
            format_html("{} <small>(next period starts on {})</small>", cpa, day(starts[cpa]))
            if cpa in starts
            else str(cpa)
        )


class NarrativeForm(forms.ModelForm):
    class Meta:
        model = Narrative
        fields = list(Narrative.TEXTS)


class SignForm(forms.Form):
    has_read = forms.BooleanField(
        label="I have read this draft and its workbook, and I sign them as correct",
        error_messages={"required": "Tick the box to sign."},
    )

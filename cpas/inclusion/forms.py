from typing import Any

from django import forms

from cpas.design.models import CPA
from cpas.inclusion.criteria import Assessed
from cpas.inclusion.models import Milestones
from poa.evidence.models import Evidence
from poa.evidence.taking_off import offer_to_take_off
from poa.pages.many_boxes import ManyBoxes
from poa.pages.reasons import ReasonForm

_FEW_LINES = forms.Textarea(attrs={"rows": 3})


class AttestForm(forms.Form):
    keys = forms.MultipleChoiceField(label="I attest that", widget=ManyBoxes)
    sites = forms.TypedMultipleChoiceField(label="At these sites", coerce=int, widget=ManyBoxes)
    statement = forms.CharField(
        label="What the evidence shows",
        widget=_FEW_LINES,
        max_length=4000,
        help_text="Printed in the CPA-DD.",
    )
    upload = forms.FileField(
        label="Upload the evidence",
        required=False,
        help_text="A file is needed. One may serve all that you tick.",
    )
    earlier = forms.ModelChoiceField(
        Evidence.objects.none(), label="Or a file already uploaded", required=False
    )

    def __init__(self, *args: Any, cpa: CPA, awaiting: list[Assessed], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        fields["keys"].choices = [
            (assessment.criterion.key, f"{assessment.criterion.text} ({assessment.criterion.evidence})")
            for assessment in awaiting
        ]
        wanted = {judgement.site_id for assessment in awaiting for judgement in assessment.to_attest}
        sites = [(pk, name) for pk, name in cpa.sites.values_list("pk", "name") if pk in wanted]
        fields["sites"].choices, fields["sites"].initial = sites, [pk for pk, _ in sites]
        fields["earlier"].queryset = Evidence.objects.filter(scope=cpa.audit_scope)
        if len(sites) < 2:
            del fields["sites"]
        if not fields["earlier"].queryset.exists():
            del fields["earlier"]
            fields["upload"].required = True

    def clean(self) -> dict[str, Any] | None:
        given = [name for name in ("upload", "earlier") if self.cleaned_data.get(name)]
        if len(given) != 1 and "upload" not in self.errors:
            self.add_error("upload", "Either upload a file, or choose one that is already here.")
        return self.cleaned_data


class MilestonesForm(forms.ModelForm):
    upload = forms.FileField(
        label="Evidence", required=False, help_text="A contract or commissioning record."
    )
    reason = forms.CharField(
        required=False, help_text="Needed to change a date after inclusion.", max_length=2000
    )

    class Meta:
        model = Milestones
        fields = Milestones.ORDER

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_to_take_off(self, self.instance.evidence)


class NoteForm(forms.Form):
    note = forms.CharField(widget=_FEW_LINES, required=False, max_length=4000)


class IncludeForm(NoteForm):
    field_order = ["on"]
    on = forms.DateField(
        label="Included on",
        help_text="On or before the day that crediting starts. For a CPA included earlier, give that day.",
    )


class CloseForm(ReasonForm):
    field_order = ["on"]
    on = forms.DateField(label="Last day that earns credit")

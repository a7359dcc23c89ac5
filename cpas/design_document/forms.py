from typing import Any

from django import forms

from cpas.design_document import plan
from cpas.design_document.services import LONGEST_TEXT
from cpas.design_document.subject import Subject
from poa.evidence.models import Evidence
from poa.evidence.taking_off import offer_to_take_off


class NarrativeForm(forms.Form):
    text = forms.CharField(
        widget=forms.Textarea(attrs={"rows": 14}),
        max_length=LONGEST_TEXT,
        help_text="A blank line starts a new paragraph.",
    )
    upload = forms.FileField(
        label="Supporting file",
        required=False,
        help_text="What this section rests on. The document cites it here, and lists it with its hash.",
    )

    def __init__(self, *args: Any, attached: Evidence | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if attached:
            self.fields["upload"].help_text += f" A new file takes the place of {attached.name}."
        offer_to_take_off(self, attached)


class PlanForm(forms.Form):
    def __init__(self, *args: Any, subject: Subject, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        lacking = plan.lacking(subject)
        for parameter in plan.required_parameters(subject):
            stored, start = (
                subject.passages.get(plan.PREFIX + parameter.key),
                plan.starting_entry(subject, parameter),
            )
            hint = f"{parameter.frequency.rstrip('.')}. {parameter.method}"
            if stored and parameter in lacking:
                hint = f"The design has changed, and now suggests: “{start}” {hint}"
            self.fields[parameter.key] = forms.CharField(
                label=parameter.description,
                initial=stored.text if stored and stored.text != stored.started_from else start,
                # Only what this person changed is saved, so a colleague's other entries are not overwritten.
                show_hidden_initial=True,
                widget=forms.Textarea(attrs={"rows": 4}),
                max_length=2000,
                help_text=hint,
                error_messages={
                    "required": "The design needs this parameter, so the plan must say how it is monitored."
                },
            )


class IssueForm(forms.Form):
    note = forms.CharField(
        label="What is new in this version",
        widget=forms.Textarea(attrs={"rows": 3}),
        required=False,
        max_length=2000,
        help_text="Printed in the document's list of versions.",
    )

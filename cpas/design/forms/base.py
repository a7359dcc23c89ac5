"""What every form of the design does: date the change, and ask only for what the chosen options need."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator

from calculations.formatting import day
from cpas.design.forms.conditional import TICKED as TICKED
from cpas.design.forms.conditional import ConditionalForm
from cpas.design.forms.conditional import Conditions as Conditions
from cpas.design.models import CPA, DesignItem
from cpas.design.technical import describes, fills_in
from poa.accounts.models import User
from poa.evidence.models import Evidence
from poa.evidence.services import attach
from poa.evidence.taking_off import TAKE_OFF, offer_to_take_off

DATING = ("When and why", ["holds_from", "reason"])


class DatedForm(forms.Form):
    """Asks for the day from which a change holds, and its reason. Inclusion makes both necessary."""

    fieldsets = [DATING]

    def __init__(self, *args: Any, cpa: CPA, **options: Any) -> None:
        super().__init__(*args, **options)
        add_dating(self, cpa)


def add_dating(form: forms.BaseForm, cpa: CPA) -> None:
    earlier = (
        "Days before it keep the design that they had, and a change that is dated later still takes over."
    )
    # A mistyped year would make a version that never applies, and cannot be taken back.
    last = cpa.last_possible_day
    in_time = MaxValueValidator(last, f"Check the year: {cpa.reference} cannot earn after {day(last)}.")
    form.fields["holds_from"] = forms.DateField(
        label="This holds from",
        required=cpa.is_frozen,
        validators=[in_time] if cpa.is_frozen else [],
        help_text=f"The CPA is included, so this makes a new version of its design. {earlier}"
        if cpa.is_frozen
        else "Leave it empty if this has been so all along: every result is then worked out again. "
        f"Give a date if things change on that day. {earlier}",
    )
    form.fields["reason"] = forms.CharField(
        required=cpa.is_frozen, max_length=1000, help_text="Kept in the design's history."
    )


class ItemForm(ConditionalForm):
    # Fields of the item that the form sets without having a field of that name.
    also_sets: Collection[str] = ()
    sections: list[tuple[str, list[str]]] = []

    def __init__(self, *args: Any, cpa: CPA, user: User | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.cpa, self.rules, self.user = cpa, cpa.rules, user
        self.is_new = self.instance._state.adding
        self.adapt()
        if "evidence_id" in self.also_sets and self.is_multipart():
            offer_to_take_off(self, getattr(self.instance, "evidence", None))
        add_dating(self, cpa)
        if self._only_describes():
            self.fields["holds_from"].required = self.fields["reason"].required = False
        elif not self.is_new and describes(self.fields):
            self.fields[
                "holds_from"
            ].help_text += " Filling in blanks of the technical description needs no date."
        self.mark_fields()

    def _only_describes(self) -> bool:
        if self.is_new or not self.is_bound:
            return False
        changed = set(self.changed_data) - {"holds_from", "reason"}
        return bool(changed) and all(fills_in(name, self.initial.get(name)) for name in changed)

    @property
    def fieldsets(self) -> list[tuple[str, list[str]]]:
        return [*self.sections, ("", self._in_no_section()), DATING]

    def adapt(self) -> None:
        """Fit the fields to the methodology and the item."""

    def drop(self, *names: str) -> None:
        for name in names:
            self.fields.pop(name, None)

    def keep_choices(self, name: str, allowed: Collection[object]) -> None:
        field: Any = self.fields[name]
        field.choices = [choice for choice in field.choices if choice[0] in allowed]

    def demand(self, names: Collection[str], message: str) -> None:
        for name in names:
            if name not in self.errors and self.cleaned_data.get(name) is None:
                self.add_error(name, message)

    def attached(self, name: str, description: str) -> Evidence | None:
        upload = self.cleaned_data.get(name)
        return (
            attach(self.user, upload, scope=self.cpa.audit_scope, description=description) if upload else None
        )

    def items(self) -> list[DesignItem]:
        """What to save as one version, each parent before its children."""
        return [self.instance]

    def clean(self) -> dict[str, Any]:
        typed = super().clean()
        if typed.get(TAKE_OFF):
            self.instance.evidence = None
        return typed

    def _in_no_section(self) -> list[str]:
        placed = {name for _, names in (*self.sections, DATING) for name in names}
        return [name for name in self.fields if name not in placed]

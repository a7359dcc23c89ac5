from django import forms

from poa.programme.models import Programme

IDENTITY = ["name", "reference", "managing_entity", "host_country", "region", "standard", "start_date"]
CREDITING = ["gwp_rule", "waive_storage_limit"]
ROUTINE = ["audits_per_year", "records_due_days", "require_manager_totp"]
NARRATIVE = ["description", "management_system"]


class ProgrammeForm(forms.ModelForm):
    reason = forms.CharField(
        label="Reason for the change", required=False, help_text="Kept in the audit log."
    )

    fieldsets = [
        ("The programme", IDENTITY),
        ("Crediting rules", CREDITING),
        ("Routine", ROUTINE),
        ("Text for documents", NARRATIVE),
    ]

    class Meta:
        model = Programme
        fields = [*IDENTITY, *CREDITING, *ROUTINE, *NARRATIVE]

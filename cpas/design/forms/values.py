"""Replacing a default, and confirming one."""

from django import forms

from cpas.design.forms.base import DATING, DatedForm


class OverrideForm(DatedForm):
    value = forms.FloatField(min_value=0)
    source = forms.CharField(max_length=300, help_text="The document or measurement, with its table or page.")
    why = forms.CharField(label="Why it suits this site better", max_length=1000, widget=forms.Textarea)

    fieldsets = [("", ["value", "source", "why"]), DATING]


class ConfirmForm(forms.Form):
    printed_value = forms.FloatField(label="The value that you read in the printed table", min_value=0)
    checked_against = forms.CharField(
        label="Printed table and page", max_length=300, help_text="The edition, table and page that you read."
    )

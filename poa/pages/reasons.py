"""The forms of a step that asks only why."""

from django import forms

LONGEST_REASON = 4000


class ReasonForm(forms.Form):
    reason = forms.CharField(widget=forms.Textarea, max_length=LONGEST_REASON)


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label="Why it is withdrawn", widget=forms.Textarea, max_length=LONGEST_REASON)

from typing import Any

from django import forms
from django.db.models import Q

from poa.accounts.models import Role, User


class OperatorForm(forms.Form):
    """A search box, since a programme may have too many operators for a list."""

    operator = forms.CharField(label="Username or e-mail address of the operator", max_length=254)

    def clean_operator(self) -> Any:
        typed = self.cleaned_data["operator"]
        operators = User.objects.filter(role=Role.OPERATOR, is_active=True)
        found = list(operators.filter(Q(username__iexact=typed) | Q(email__iexact=typed))[:2])
        if len(found) > 1:
            raise forms.ValidationError("Several operators share this address. Give the username.")
        if not found:
            raise forms.ValidationError(
                f"No operator is called {typed}. Check the list of people, or invite them."
            )
        return found[0]

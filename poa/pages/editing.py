"""The form page: validate, call a service, and show its refusal without losing what was typed."""

import hashlib
import json
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.generic import FormView

from calculations.refusal import Refusal
from poa.audit import services as audit
from poa.pages.layout import PageMixin

VERSION_FIELD = "row_version"


def row_version(row: models.Model | None) -> str:
    if row is None or row._state.adding:
        return ""
    return hashlib.sha256(json.dumps(audit.snapshot(row), sort_keys=True).encode()).hexdigest()[:20]


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    for problem in refusal.problems:
        form.add_error(None, problem)


class ServiceFormView(PageMixin, FormView):
    """Set `roles`, `form_class` and `title`, and override `perform`. To edit a row, set `model` too."""

    template_name = "pages/form.html"
    model: type[models.Model] | None = None
    submit_label = "Save"
    success_message = "Saved."
    result: Any = None
    version: str | None = None

    def get_queryset(self) -> models.QuerySet[Any] | None:
        return self.model._default_manager.all() if self.model else None

    def get_object(self) -> Any:
        """The row being edited, an unsaved one to fill in, or None."""
        rows = self.get_queryset()
        return (
            get_object_or_404(rows, pk=self.kwargs["pk"])
            if rows is not None and "pk" in self.kwargs
            else None
        )

    @cached_property
    def object(self) -> Any:
        return self.get_object()

    def perform(self, form: Any) -> Any:
        """Call the service, inside a transaction. May return the saved row, or a response."""
        saved = audit.save(self.user, form.save(commit=False), form.cleaned_data.get("reason", ""))
        form.save_m2m()
        return saved

    def get_success_url(self) -> str:
        if not self.success_url:
            for row in (self.result, self.object):
                if hasattr(row, "get_absolute_url"):
                    return str(row.get_absolute_url())
        return str(self.success_url or self.get_cancel_url() or "/")

    def get_cancel_url(self) -> str:
        if breadcrumbs := self.get_breadcrumbs():
            return breadcrumbs[-1][1]
        if hasattr(self.object, "get_absolute_url") and not self.object._state.adding:
            return str(self.object.get_absolute_url())
        return str(self.success_url or "")

    def get_form_kwargs(self) -> dict[str, Any]:
        arguments = super().get_form_kwargs()
        if issubclass(self.get_form_class(), forms.BaseModelForm):
            arguments["instance"] = self.object
        return arguments

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        page = {
            "object": self.object,
            "row_version": row_version(self.object) if self.version is None else self.version,
            "submit_label": self.submit_label,
            "cancel_url": self.get_cancel_url(),
        }
        return super().get_context_data(**{**page, **extra})

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Taken before validation, which writes the typed values into the object.
        loaded = row_version(self.object)
        self.version = request.POST.get(VERSION_FIELD) or loaded
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            with transaction.atomic():
                self._refuse_stale_edit(form)
                self.result = self.perform(form)
        except Refusal as refusal:
            show_refusal(form, refusal)
            return self.form_invalid(form)
        if isinstance(self.result, HttpResponse):
            return self.result
        if self.success_message:
            messages.success(self.request, self.success_message)
        return redirect(self.get_success_url())

    def _refuse_stale_edit(self, form: forms.BaseForm) -> None:
        if self.object is None or self.object._state.adding:
            return
        rows = self.object._meta.base_manager.select_for_update(no_key=True)
        stored = get_object_or_404(rows, pk=self.object.pk)
        if (current := row_version(stored)) == self.version:
            return
        self.version = current
        raise Refusal(
            "Someone else changed this while you were editing, so nothing was saved. What you typed is "
            "still below: compare it with their version, then save again.",
            *_differences(form, stored),
        )


def _differences(form: forms.BaseForm, stored: models.Model) -> list[str]:
    lines = []
    for name in audit.snapshot(stored):
        if name in form.cleaned_data and (value := getattr(stored, name)) != form.cleaned_data[name]:
            shown = (
                getattr(stored, f"get_{name}_display")() if hasattr(stored, f"get_{name}_display") else value
            )
            lines.append(f"{form[name].label} is now: {'(blank)' if shown in (None, '') else shown}")
    return lines

"""Two-step sign-in, with a code from an authenticator app (TOTP)."""

from base64 import b32encode
from typing import Any

import django_otp
import segno
from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import TOTPDevice

from poa.accounts.access import EVERYONE, allow, signed_in_user
from poa.accounts.models import User
from poa.audit import services as audit
from poa.programme.models import Programme


def device_of(user: User) -> TOTPDevice | None:
    return _devices_of(user).first()


def _devices_of(user: User) -> QuerySet[TOTPDevice]:
    return TOTPDevice.objects.filter(user=user.pk, confirmed=True)


def is_required(user: User) -> bool:
    return user.is_manager and Programme.current().require_manager_totp


def step_owed(user: User) -> str | None:
    """The route that a signed-in person must pass before any other, if there is one."""
    if getattr(user, "otp_device", None):
        return None
    if _devices_of(user).exists():
        return "accounts:code"
    return "accounts:two_step" if is_required(user) else None


@transaction.atomic
def switch_off(by: User | None, user: User) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    if by != user:
        # The phone that was lost may still be signed in.
        user.start_series("session_series")
    audit.record(by, "switched off two-step sign-in for", user)


class CodeForm(forms.Form):
    code = forms.CharField(
        label="Six-digit code from your app",
        max_length=12,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code"}),
    )

    def __init__(self, request: HttpRequest, device: TOTPDevice) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.device = device

    def clean_code(self) -> None:
        # The lock stops one code from being used twice at once; a failure is committed, to slow guessing.
        with transaction.atomic():
            self.device = TOTPDevice.objects.select_for_update().get(pk=self.device.pk)
            is_right = self.device.verify_token(self.cleaned_data["code"].replace(" ", ""))
        if not is_right:
            raise forms.ValidationError("That code was not accepted. Wait for the next one, and try again.")


@allow(*EVERYONE)
@never_cache
def enter_code(request: HttpRequest) -> HttpResponse:
    target = request.GET.get("next", "")
    target = target if target.startswith("/") and url_has_allowed_host_and_scheme(target, None) else "/"
    device = device_of(signed_in_user(request))
    if device is None:
        return redirect(target)
    form = CodeForm(request, device)
    if form.is_valid():
        _mark_verified(request, device)
        return redirect(target)
    return render(request, "accounts/code.html", {"form": form})


@allow(*EVERYONE)
@never_cache
def settings_page(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    device = device_of(user)
    return _offer_switch_off(request, user, device) if device else _offer_set_up(request, user)


def _offer_set_up(request: HttpRequest, user: User) -> HttpResponse:
    # A key belongs to one session, so one seen earlier by someone else is never the one confirmed.
    drafts = TOTPDevice.objects.filter(user=user, confirmed=False)
    device = drafts.filter(pk=request.session.get("two_step_draft")).first()
    if device is None:
        drafts.delete()
        device = TOTPDevice.objects.create(user=user, name="Authenticator app", confirmed=False)
        request.session["two_step_draft"] = device.pk
    form = CodeForm(request, device)
    if form.is_valid():
        with transaction.atomic():
            drafts.filter(pk=device.pk).update(confirmed=True)
            audit.record(user, "switched on two-step sign-in for", user)
        _mark_verified(request, device)
        messages.success(request, "Two-step sign-in is on.")
        return redirect("/")
    context: dict[str, Any] = {
        "form": form,
        "is_required": is_required(user),
        "qr_code": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": b32encode(device.bin_key).decode(),
    }
    return render(request, "accounts/two_step_set_up.html", context)


def _offer_switch_off(request: HttpRequest, user: User, device: TOTPDevice) -> HttpResponse:
    form = CodeForm(request, device)
    if form.is_valid():
        switch_off(user, user)
        messages.success(request, "That app is no longer linked to your account.")
        return redirect("/")
    return render(request, "accounts/two_step_on.html", {"form": form, "is_required": is_required(user)})


def _mark_verified(request: HttpRequest, device: TOTPDevice) -> None:
    request.session.cycle_key()
    django_otp.login(request, device)

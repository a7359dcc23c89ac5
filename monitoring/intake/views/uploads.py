"""The pages of an upload: sending it, the questions about it, its preview, and the list of them all."""

from contextlib import suppress
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from calculations.old_names import moved_names
from calculations.refusal import Refusal
from cpas.design.access import farms_of
from cpas.design.models import Site
from monitoring.intake import services
from monitoring.intake.forms.uploads import STEP_FORMS, ConfirmForm, FileForm, NamesForm
from monitoring.intake.log_preview import log_previews
from monitoring.intake.models import Upload, uploads_of
from monitoring.intake.owners import Owners
from monitoring.intake.recipe import Recipe, RecipePart
from monitoring.intake.records_preview import Preview, names_in
from monitoring.intake.shown_preview import PREVIEW, ShownPreview, shown_of
from monitoring.records.signed import signed_notice
from poa.accounts.access import RECORDERS, allow, signed_in_user
from poa.accounts.models import User
from poa.evidence.services import download_response
from poa.jobs.asking import Wait, ask
from poa.jobs.progress import progress_context
from poa.pages.editing import show_refusal
from poa.pages.listing import TableView
from poa.pages.withdrawing import WithdrawView

Step = Upload.Step
DATE_ORDERS = {"dmy": "day first", "mdy": "month first"}


def sites_of(user: User) -> QuerySet[Site]:
    return (
        Site.objects.all()
        if user.is_programme_staff
        else Site.objects.filter(pk__in=farms_of(user).values("site"))
    )


@allow(*RECORDERS)
def send(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = signed_in_user(request)
    site = get_object_or_404(sites_of(user), pk=pk) if pk else None
    form = FileForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            upload = services.receive(user, file.name, file, site)
            services.read_if_quick(upload)
            return redirect(upload)
        except Refusal as refusal:
            show_refusal(form, refusal)
    templates: list[tuple[object, str, bool]]
    if user.is_programme_staff:
        templates = [(site, reverse("intake:site_template", args=[site.pk]), True)] if site else []
    else:
        farms = farms_of(user).filter(site=site) if site else farms_of(user)
        templates = [
            (farm, reverse("intake:template", args=[farm.pk]), farm.keeps_site_records) for farm in farms
        ]
    page = {
        "title": f"Upload a file for {site}" if site else "Upload a file",
        "lead": "Monthly, weekly or daily records, or a meter log. You check it before anything counts.",
        "breadcrumbs": _breadcrumbs(user),
        "submit_label": "Upload",
    }
    return render(request, "intake/send.html", page | {"form": form, "templates": templates})


@allow(*RECORDERS)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """One address for every step, so that a person can always come back to where they were."""
    user = signed_in_user(request)
    upload = get_object_or_404(uploads_of(user).defer("outcome"), pk=pk)
    is_posted = request.method == "POST"
    if is_posted and (upload.closed_at or request.POST.get("revision") != str(upload.revision)):
        if not upload.closed_at:
            messages.warning(
                request, "This upload has moved on since that page was opened. Here is where it stands."
            )
        return redirect(upload)
    if services.is_slow_to_confirm(upload):
        return _many_records(request, upload)
    # Whole, so that its step and its outcome are of one moment.
    loaded = uploads_of(user).get(pk=pk)
    if (loaded.step, loaded.revision) != (upload.step, upload.revision):
        return redirect(upload)
    upload, data = loaded, request.POST if is_posted else None
    if services.needs_reading_again(upload):
        with suppress(services.Outdated):
            services.revise(user, upload, lambda recipe: recipe)
        return redirect(upload)
    if upload.step == Step.READY:
        return _preview(request, upload, shown_of(upload) if upload.recipe.kind == "records" else None)
    return _step(
        request, upload, STEP_FORMS[upload.step](upload, data) if upload.step in STEP_FORMS else None
    )


def _step(request: HttpRequest, upload: Upload, form: Any) -> HttpResponse:
    user = signed_in_user(request)
    if form and form.is_valid():
        try:
            services.revise(user, upload, form.apply, form.cleaned_data.get("site"), form.reread)
            services.read_if_quick(upload)
            return redirect(upload)
        except services.Outdated:
            return redirect(upload)
        except Refusal as refusal:
            show_refusal(form, refusal)
    template = "columns" if upload.step == Step.COLUMNS else "step" if form else "upload"
    # Looked up once, since the job may end before the template is drawn.
    job = (
        progress_context(user.pk, upload.job_scope, "Reading the file") if upload.step == Step.READING else {}
    )
    is_waiting = bool(job.get("is_pending"))
    if job and not is_waiting and _has_moved_on(upload):
        return redirect(upload)
    return render(
        request,
        f"intake/{template}.html",
        _page(user, upload) | job | {"form": form, "is_waiting": is_waiting},
    )


def _has_moved_on(upload: Upload) -> bool:
    """The job may end between loading the upload and looking for the job."""
    return not Upload.objects.filter(pk=upload.pk, step=Step.READING).exists()


def _many_records(request: HttpRequest, upload: Upload) -> HttpResponse:
    """Jobs make the preview and save the records. The one that saves them checks the seal and the reason."""
    user = signed_in_user(request)
    # A job that ended since the request came is still shown, as `upload` may be from before it.
    since = request.arrived_at  # type: ignore[attr-defined]
    job = progress_context(user.pk, upload.job_scope, "Saving the records", since)
    if job["is_pending"]:
        return render(request, "intake/upload.html", _page(user, upload) | job | {"is_waiting": True})
    if request.method == "POST":
        if "seal" not in request.POST:
            names = names_in(upload)
            return (
                _step(request, upload, NamesForm(names, request.POST)) if names.unknown else redirect(upload)
            )
        seen = ShownPreview(seal=request.POST["seal"], is_new=True, has_corrections="reason" in request.POST)
        return _preview(request, upload, seen, is_slow=True)
    shown = ask(request, PREVIEW, is_quick=False, upload_id=upload.pk, revision=upload.revision)
    if isinstance(shown, Wait):
        return render(
            request, "intake/previewing.html", _page(user, upload) | {"wait": shown, "is_waiting": True}
        )
    return _preview(request, upload, shown) if shown else redirect(upload)


def _preview(
    request: HttpRequest, upload: Upload, shown: ShownPreview | None, is_slow: bool = False
) -> HttpResponse:
    """`shown` is None for a log."""
    user, data = signed_in_user(request), request.POST if request.method == "POST" else None
    if shown and "unknown" in shown:
        unknown = {key: (kind, names) for key, kind, names in shown["unknown"]}
        return _step(request, upload, NamesForm(Preview(upload, Owners(upload), unknown=unknown), data))
    form = ConfirmForm(data) if shown and shown["has_corrections"] else forms.Form(data)
    is_outdated = data is not None and shown is not None and data.get("seal") != shown["seal"]
    if data is not None and (form.is_valid() or is_outdated):
        try:
            confirm = services.confirm_later if is_slow else services.confirm
            confirm(user, upload, data.get("seal", ""), form.cleaned_data.get("reason", ""))
            return redirect(upload)
        except Refusal as refusal:
            show_refusal(form, refusal)
    page = _page(user, upload) | {
        "form": form,
        "date_order": DATE_ORDERS.get(upload.recipe.parts[0].mapping.dates or ""),
    }
    if shown is None:
        logs = log_previews(upload)
        return render(
            request,
            "intake/log_preview.html",
            page | {"logs": logs, "is_new": not all(log.is_repeat for log in logs)},
        )
    return render(request, "intake/preview.html", page | {"shown": shown, "is_new": shown["is_new"]})


class WithdrawUpload(WithdrawView):
    roles = RECORDERS
    service = staticmethod(services.withdraw_upload)
    success_message = "The file is withdrawn. Its months now hold what their other sources say."

    def get_object(self) -> Upload:
        upload = get_object_or_404(uploads_of(self.user), pk=self.kwargs["pk"])
        signed = signed_notice([(month.site, month.month) for month in services.months_of(upload)])
        self.lead = (
            "The file is kept, but its figures no longer count. What other files say, and what was typed, stands. "
            + signed
        )
        return upload

    def get_title(self) -> str:
        return f"Withdraw {self.object}"

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return _breadcrumbs(self.user)

    def get_cancel_url(self) -> str:
        return str(self.object.get_absolute_url())


@allow(*RECORDERS)
@require_POST
def change(request: HttpRequest, pk: int) -> HttpResponse:
    """Goes back to something that was settled, or sets the upload aside."""
    user = signed_in_user(request)
    upload = get_object_or_404(uploads_of(user).defer("outcome"), pk=pk)
    action, _, index = request.POST.get("action", "").partition(":")

    def changed(recipe: Recipe) -> Recipe | None:
        parts = {str(number): part for number, part in enumerate(recipe.parts)}
        if action in ("columns", "meter") and index in parts:
            parts[index].revisit = action  # type: ignore[assignment]
        elif action == "drop" and index in parts and len(parts) > 1:
            del recipe.parts[int(index)]
        elif action == "add" and recipe.kind == "log":
            recipe.parts.append(RecipePart(mapping=recipe.parts[-1].mapping, revisit="columns"))
        elif action == "names":
            recipe.names = {}
        elif action == "kind" and index in ("records", "log"):
            return Recipe(kind="log" if index == "log" else "records", is_begun=True)
        elif action == "restart":
            return Recipe(is_begun=True)
        elif action != "retry":
            raise Http404
        return None

    try:
        if action == "aside":
            services.set_aside(user, upload)
        elif request.POST.get("revision") == str(upload.revision):
            services.revise(user, upload, changed, reread=action != "names")
            services.read_if_quick(upload)
    except services.Outdated as outdated:
        messages.warning(request, str(outdated))
    return redirect(upload)


@allow(*RECORDERS)
def original(request: HttpRequest, pk: int) -> HttpResponseBase:
    upload = get_object_or_404(uploads_of(signed_in_user(request)).defer(*Upload.BULKY), pk=pk)
    return download_response(upload.original, upload.name)


def _page(user: User, upload: Upload) -> dict[str, Any]:
    sites = {upload.site_id} if upload.site_id else {taken[0] for taken in upload.taken}
    return {
        "title": upload.name,
        "upload": upload,
        "recipe": upload.recipe,
        "breadcrumbs": _breadcrumbs(user),
        "sites": sites_of(user).filter(pk__in=sites)[:20] if upload.closed_at else [],
    }


def _breadcrumbs(user: User) -> list[tuple[str, str]]:
    return [
        ("Records", reverse("intake:uploads"))
        if user.is_programme_staff
        else ("My farms", reverse("intake:home"))
    ]


class UploadTable(tables.Table):
    name = tables.Column(linkify=True, verbose_name="File")
    step = tables.Column(verbose_name="State")
    uploaded_at = tables.DateTimeColumn(verbose_name="Sent")
    uploaded_by = tables.Column(verbose_name="By", order_by="uploaded_by__username")
    site = tables.Column(order_by="site__name")
    summary = tables.Column(verbose_name="What it brought", orderable=False)
    sha256 = tables.Column(accessor="original__sha256", verbose_name="SHA-256", visible=False)

    def render_step(self, record: Upload) -> str:
        return record.state


class UploadFilter(filters.FilterSet):
    name = filters.CharFilter(label="File", lookup_expr="icontains")
    site = filters.CharFilter("site__name", label="Site", lookup_expr="icontains")
    step = filters.ChoiceFilter(label="State", choices=Step.choices)


class Uploads(TableView):
    roles = RECORDERS
    table_class = UploadTable
    filterset_class = UploadFilter
    template_name = "intake/uploads.html"
    empty_text = "No file has been sent yet. Upload a spreadsheet of records, or a meter log."

    def get_title(self) -> str:
        return "Records" if self.user.is_programme_staff else "My files"

    def get_queryset(self) -> QuerySet[Upload]:
        return uploads_of(self.user).defer(*Upload.BULKY)

    def get_actions(self) -> list[tuple[str, str]]:
        farms = [("Farms and their months", reverse("intake:home"))] if self.user.is_programme_staff else []
        return [("Upload a file", reverse("intake:send")), *farms]


moved_names(__name__, MOST_SHOWN="monitoring.intake.shown_preview:MOST_SHOWN")

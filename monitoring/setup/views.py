import io
import tempfile
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import escape

from monitoring.setup import exporting, services
from monitoring.setup.bundle import WORKBOOK
from monitoring.setup.example import write_example
from monitoring.setup.models import SetupImport
from monitoring.setup.outcome import Outcome
from monitoring.setup.prepared_export import EXPORT, is_quick_to_export, open_export
from monitoring.setup.progress import progress_of
from poa.accounts.access import STAFF, allow
from poa.audit.approval import fingerprint
from poa.jobs.asking import Wait, ask
from poa.pages.approving import ApprovalView
from poa.pages.editing import ServiceFormView
from poa.pages.exports import export_response

TITLE = "Set-up workbook"
MOST_SHOWN = 300
RECENT = 10


class SendForm(forms.Form):
    file = forms.FileField(
        label="The workbook, or a ZIP of it with its evidence",
        help_text="Nothing changes until you have seen the preview.",
    )


class Send(ServiceFormView):
    roles = STAFF
    title = TITLE
    lead = "Bring in a whole programme at once, or edit many farms in a spreadsheet."
    template_name = "setup/send.html"
    form_class = SendForm
    submit_label = "Check it"
    success_message = ""

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        recent = SetupImport.objects.defer("preview").select_related("user")[:RECENT]
        return super().get_context_data(recent=recent, is_quick_to_export=is_quick_to_export(), **extra)

    def perform(self, form: SendForm) -> SetupImport:
        return services.send_workbook(self.user, form.cleaned_data["file"])


class Preview(ApprovalView):
    roles = STAFF
    model = SetupImport
    template_name = "setup/preview.html"
    form_class = forms.Form

    def get_title(self) -> str:
        return str(self.object)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return [(TITLE, reverse("setup:send"))]

    def fingerprint(self) -> str:
        return fingerprint(self.object.preview)

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        outcome = self.object.outcome or Outcome()
        sheets = []
        for sheet, added, changed in outcome.counts:
            # Changes first, since they need the closer look.
            own = sorted(
                (step for step in outcome.steps if step.sheet == sheet), key=lambda step: step.is_new
            )
            sheets.append((sheet, added, changed, own[:MOST_SHOWN]))
        return super().get_context_data(
            sent=self.object,
            outcome=outcome,
            errors=outcome.errors[:MOST_SHOWN],
            warnings=outcome.warnings[:MOST_SHOWN],
            sheets=sheets,
            most_shown=MOST_SHOWN,
            is_own=self.object.user == self.user,
            **extra,
        )

    def perform(self, form: forms.Form) -> HttpResponse:
        if "again" in self.request.POST:
            return redirect(services.check_again(self.user, self.object))
        return redirect(services.request_import(self.user, self.object, self.seen))


@allow(*STAFF)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    return HttpResponse(escape(progress_of(pk)))


@allow(*STAFF)
def remarks(request: HttpRequest, pk: int) -> HttpResponse:
    """The whole preview, however long."""
    outcome = get_object_or_404(SetupImport, pk=pk).outcome or Outcome()
    rows: list[list[Any]] = [["What", "Sheet", "Row", "Column", "Details"]]
    for what, found in (("Error", outcome.errors), ("Warning", outcome.warnings)):
        rows += [[what, remark.sheet, remark.row, remark.column, remark.text] for remark in found]
    rows += [
        [
            "Add" if step.is_new else "Change",
            step.sheet,
            step.row,
            "",
            "; ".join([step.subject, *step.details]),
        ]
        for step in outcome.steps
    ]
    return export_response(rows, "set-up preview", "xlsx")


def _download(stream: Any, name: str) -> FileResponse:
    stream.seek(0)
    return FileResponse(
        stream, as_attachment=True, filename=name, headers={"Cache-Control": "private, no-store"}
    )


@allow(*STAFF)
def template(request: HttpRequest) -> FileResponse:
    return _download(io.BytesIO(exporting.template()), WORKBOOK)


@allow(*STAFF)
def example(request: HttpRequest) -> FileResponse:
    write_example(stream := io.BytesIO())
    return _download(stream, "setup-example.zip")


@allow(*STAFF)
def export(request: HttpRequest) -> HttpResponseBase:
    """The bare address always answers with the ZIP. A large programme's page links to `?prepare`, and waits."""
    if "prepare" in request.GET:
        return _preparing(request)
    if "prepared" not in request.GET:
        stream: Any = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        exporting.export_setup(stream)
    elif (stream := open_export(request.GET["prepared"])) is None:
        messages.info(request, "That export may be out of date, so Kraal is making a new one.")
        return redirect(f"{request.path}?prepare=1")
    return _download(stream, f"setup-{timezone.localdate()}.zip")


def _preparing(request: HttpRequest) -> HttpResponse:
    answer = ask(request, EXPORT, is_quick=False)
    page = {"title": "Export the set-up", "breadcrumbs": [(TITLE, reverse("setup:send"))]}
    return render(
        request, "setup/export.html", page | {"wait" if isinstance(answer, Wait) else "export": answer}
    )

"""A subject's requests as the table of findings that a verification or validation report carries."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils import timezone

from calculations.formatting import day
from monitoring.periods.models import Period
from monitoring.verification.access import inherited_by, with_exchange
from monitoring.verification.models import Answer, Request, Status, Subject, place_of, title_of
from poa.documents import content as c
from poa.programme.models import Programme

EARLIER = "FARs from validation or earlier verifications"
_OWN = {
    Request.Kind.CL: "Clarification requests (CL)",
    Request.Kind.CAR: "Corrective action requests (CAR)",
    Request.Kind.FAR: "Forward action requests (FAR)",
}
_NOTE = (
    "Each entry says who made it. One that staff entered for the verifier is not the verifier's own writing: "
    "compare it with their letter. Dates are dd/mm/yyyy."
)
LONG_TEXTS = (
    *("Document", "Concerns", "Description", "Raised by", "Response", "Response by"),
    *("Documentation provided", "Assessment", "Assessment by", "Status"),
)


class Round(NamedTuple):
    response: Answer | None
    assessment: Answer | None


def groups_of(subject: Subject) -> dict[str, list[Request]]:
    own = list(with_exchange(Request.objects.filter(**place_of(subject))))
    earlier = {EARLIER: list(with_exchange(inherited_by([subject])))} if isinstance(subject, Period) else {}
    return earlier | {title: [one for one in own if one.kind == kind] for kind, title in _OWN.items()}


def rounds_of(request: Request) -> list[Round]:
    """Each of the managing entity's responses, with the verifier's assessment that follows it."""
    rounds: list[Round] = []
    for answer in request.answers.all():
        if not answer.is_assessment:
            rounds.append(Round(answer, None))
        elif rounds and rounds[-1].assessment is None:
            rounds[-1] = rounds[-1]._replace(assessment=answer)
        else:
            rounds.append(Round(None, answer))
    return rounds or [Round(None, None)]


def sheet_rows(subject: Subject) -> Iterator[list[object]]:
    """A row for each round, under a row of headings."""
    yield [
        *("ID", "Document", "CPA", "Concerns", "Description", "Date raised", "Raised by", "Letter or file"),
        *("Round", "Response", "Response date", "Response by", "Documentation provided"),
        *("Assessment", "Assessment date", "Assessment by", "Assessment's letter or file"),
        *("Status", "Owner", "Due"),
    ]
    for request in (request for group in groups_of(subject).values() for request in group):
        asked = [str(request), request.subject_title, _cpa(request), request.concerns, request.text]
        raised = [request.raised_on, request.origin, request.evidence]
        standing = [request.get_status_display(), request.owner, request.due]
        for place, (response, assessment) in enumerate(rounds_of(request), 1):
            yield [*asked, *raised, place, *_cells(response), *_cells(assessment), *standing]


def _cells(answer: Answer | None) -> list[object]:
    if answer is None:
        return [None] * 4
    return [answer.text, timezone.localdate(answer.entered_at), answer.summary, answer.evidence]


def _cpa(request: Request) -> str:
    return request.cpa.reference if request.cpa else "All"


def document(subject: Subject) -> c.Document:
    programme, groups, today = Programme.current(), groups_of(subject), day(timezone.localdate())
    counts = [
        [title, str(len(group)), *(str(sum(one.status == status for one in group)) for status in Status)]
        for title, group in groups.items()
    ]
    columns = [c.Column("Kind"), *(c.Column(str(label), "right") for label in ("Raised", *Status.labels))]
    summary: list[c.Block] = [c.Table(columns, counts)]
    if relayed := [one for group in groups.values() for one in group if _is_settled_by_staff(one)]:
        names = ", ".join(_name(one, subject) for one in relayed)
        summary.append(c.Paragraph(f"Closed or withdrawn by staff for the verifier: {names}."))
    sections = [
        c.Section(title, [_table(request, subject) for request in group] or [c.Paragraph("None.")])
        for title, group in groups.items()
    ]
    return c.Document(
        "Table of findings",
        [c.Section("Summary", summary), *sections],
        subtitle=title_of(subject),
        author=programme.managing_entity,
        cover=[("Programme", programme.name), ("As it stood on", today)],
        cover_note=_NOTE,
        header=f"Findings: {title_of(subject)}",
        footer=f"As it stood on {today}",
    )


def _is_settled_by_staff(request: Request) -> bool:
    return request.is_settled and not any(last.is_verifiers_own for last in list(request.answers.all())[-1:])


def _name(request: Request, subject: Subject) -> str:
    return str(request) if request.subject == subject else f"{request} on {request.subject_title}"


def _table(request: Request, subject: Subject) -> c.Parameters:
    origin = f"{day(request.raised_on)}. {request.origin}" + (
        f": {request.evidence}" if request.evidence else ""
    )
    rows: list[tuple[c.Text, c.Text]] = [
        ("CPA", _cpa(request)),
        ("Section or figure", request.concerns or "The document as a whole"),
        (f"Description of {request.kind}", [request.text, "\n", c.Emphasis(origin)]),
    ]
    for response, assessment in rounds_of(request):
        if response or not assessment:
            rows.append(("Managing entity's response", _said(response)))
        if response and response.evidence:
            rows.append(("Documentation provided", str(response.evidence)))
        if assessment or not request.is_settled:
            rows.append(("Verifier's assessment", _said(assessment)))
    rows.append(("Owner and due date", f"{request.owner or 'No owner'}, {day(request.due)}"))
    rows.append(("Status", c.Bold(request.get_status_display())))
    return c.Parameters(rows, heading=(f"{request.kind} ID", _name(request, subject)))


def _said(answer: Answer | None) -> c.Text:
    if answer is None:
        return "None yet."
    file = f": {answer.evidence}" if answer.evidence and answer.is_assessment else ""
    return [
        answer.text,
        "\n",
        c.Emphasis(f"{day(timezone.localdate(answer.entered_at))}. {answer.summary}{file}"),
    ]

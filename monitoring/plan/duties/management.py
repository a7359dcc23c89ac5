"""The duties of the managing entity: the manual, visits, audits, roles and corrective actions."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q
from django.utils.text import Truncator

from calculations.formatting import day, listed, span
from cpas.design.calendar import ONE_DAY
from monitoring.plan.duties.outcome import Duty, Shortfall, Status, judged
from monitoring.plan.duties.scope import Scope
from monitoring.plan.intervals import DAYS_TO_ASSIGN, audit_windows
from monitoring.plan.models import Appointment, CorrectiveAction, DataAudit
from monitoring.plan.people import holders, responsible_among

Role = Appointment.Role
# The register has the rest.
MOST_AUDITS_TOLD, LONGEST_NOTE = 4, 200


def manual(scope: Scope) -> Duty:
    start = scope.cpa.monitored_from
    first = min((manual.day for manual in scope.manuals), default=None)
    shortfalls = []
    if first is None:
        shortfalls.append(scope.missing(f"Issue it by {day(start - ONE_DAY)}.", start - ONE_DAY))
    elif first >= start:
        shortfalls.append(Shortfall(f"Crediting had started on {day(start)}.", Status.LATE))
    return judged(
        "manual",
        "An Operations and Monitoring Manual is ready before crediting starts.",
        f"First issued on {day(first)}." if first else "None has been issued.",
        shortfalls,
        scope.manuals,
    )


def quality_control(scope: Scope) -> Duty:
    return judged(
        "quality_control",
        "Procedures for quality control are written down.",
        "They are in the manual." if scope.manuals else "",
        [] if scope.manuals else [scope.missing("No manual has been issued.", scope.span.start - ONE_DAY)],
        scope.manuals,
    )


def inspections(scope: Scope) -> Duty:
    shortfalls = [
        scope.missing(f"{scope.farms[farm_id].item.name} has not been inspected.", scope.span.end)
        for farm_id in scope.uninspected
    ]
    in_time = {inspection.farm_id for inspection in scope.inspections if not inspection.makes_up_for}
    shortfalls += [
        Shortfall(
            f"{inspection.farm} was inspected on {day(inspection.day)}, after its period ended.", Status.LATE
        )
        for inspection in scope.inspections
        if inspection.farm_id not in in_time
    ]
    summary = f"{scope.places} inspected: {len(scope.farms) - len(scope.uninspected)} of {len(scope.farms)}."
    if differing := sum(not inspection.as_designed for inspection in scope.inspections):
        summary += f" Visits that found a difference from the design: {differing}."
    return judged(
        "inspections",
        f"Every {scope.place} is inspected on site in every verification period.",
        summary,
        shortfalls,
        scope.inspections,
        register="inspections",
        applies=bool(scope.farms),
    )


def equipment(scope: Scope) -> Duty:
    checks = [inspection for inspection in scope.inspections if inspection.equipment_checked]
    checked = {check.farm.site_id for check in checks}
    unchecked = [site.item.name for site_id, site in scope.sites.items() if site_id not in checked]
    return judged(
        "equipment",
        "The inspections check each site's list of electrical equipment.",
        f"Lists checked: {len(scope.sites) - len(unchecked)} of {len(scope.sites)}.",
        [scope.missing(f"The list at {name} has not been checked.", scope.span.end) for name in unchecked],
        checks,
        register="inspections",
        applies=bool(scope.sites),
    )


def audits(scope: Scope) -> Duty:
    per_year = scope.cpa.programme.audits_per_year
    windows = [window for window in audit_windows(scope.cpa, per_year) if window.overlap(scope.span).days]
    made = scope.audits
    counted = [audit for audit in made if any(window.start <= audit.day <= window.end for window in windows)]
    shortfalls = []
    for window in windows:
        if any(window.start <= audit.day <= window.end for audit in made):
            continue
        inside = window.overlap((scope.cpa.monitored_from, window.end))
        later = [
            review for review in made if review.covers_from <= inside.start and review.covers_to >= inside.end
        ]
        text = f"No audit from {span(*window)}."
        if later:
            shortfalls.append(
                Shortfall(f"{text} Those records were audited on {day(later[-1].day)}.", Status.LATE)
            )
            counted += [] if later[-1] in counted else [later[-1]]
        else:
            shortfalls.append(scope.missing(text, window.end))
    summary = f"Audits made: {len(counted)}. Required: {len(windows)}."
    if faulted := sum(not audit.complies for audit in counted):
        summary += f" Audits that found a fault: {faulted}."
    summary = " ".join(
        [summary, *map(_outcome_of, sorted(counted, key=lambda audit: audit.day)[-MOST_AUDITS_TOLD:])]
    )
    return judged(
        "audits",
        f"The data and the following of the plan are audited {times_a_year(per_year)}.",
        summary,
        shortfalls,
        counted,
        register="audits",
        applies=bool(windows),
    )


def _outcome_of(audit: DataAudit) -> str:
    found = "the records agree with their sources" if audit.complies else "a fault was found"
    notes = Truncator(" ".join(audit.notes.split())).chars(LONGEST_NOTE) or "What was compared is not noted."
    return (
        f"{day(audit.day)}, {audit.auditor}, of {span(audit.covers_from, audit.covers_to)}: {found}. {notes}"
    )


def times_a_year(count: int) -> str:
    return f"{ {1: 'once', 2: 'twice'}.get(count, f'{count} times') } a year"


def _vacancies(scope: Scope, role: Appointment.Role) -> Iterator[Shortfall]:
    since: dict[int | None, list[Appointment]] = {}
    for appointment in scope.appointments:
        if appointment.role == role:
            since.setdefault(appointment.site_id, []).append(appointment)
    start = max(scope.span.start, scope.cpa.monitored_from)
    places = {site_id: (site.item.name, site.span.start) for site_id, site in scope.sites.items()}
    for site_id, (name, needed) in (places if since.keys() - {None} else {0: ("", start)}).items():
        named = min(
            (inspection.day for inspection in since.get(None, []) + since.get(site_id, [])), default=None
        )
        label = f"{role.label} at {name}" if name else role.label
        if named is None:
            yield scope.missing(f"{label}: nobody is named.", needed - ONE_DAY)
        elif named > needed:
            yield Shortfall(f"{label}: nobody was named until {day(named)}.", Status.LATE)


def _in_force(scope: Scope) -> list[Appointment]:
    """During the span or, where a role was then empty, since."""
    at_start = holders(scope.appointments, scope.span.start)
    return [
        *at_start.values(),
        *(
            appointment
            for appointment in scope.appointments
            if appointment.day > scope.span.start
            and (appointment.day <= scope.span.end or (appointment.role, appointment.site_id) not in at_start)
        ),
    ]


def roles(scope: Scope) -> Duty:
    wanted = [role for role in Role if role != Role.RESPONSIBLE]
    named = [appointment for appointment in _in_force(scope) if appointment.role != Role.RESPONSIBLE]
    measuring, checking = (
        {appointment.who for appointment in named if appointment.role == role}
        for role in (Role.MONITORING, Role.REPORTING)
    )
    both = listed(sorted(measuring & checking))
    return judged(
        "roles",
        "Named people answer for project management, operation, monitoring and reporting.",
        f"Roles with someone named: {len({appointment.role for appointment in named})} of {len(wanted)}."
        + f" Monitoring and reporting are both held by {both}, so that check is not independent."
        * bool(both),
        [shortfall for role in wanted for shortfall in _vacancies(scope, role)],
        named,
        register="roles",
    )


def responsible(scope: Scope) -> Duty:
    shortfalls = list(_vacancies(scope, Role.RESPONSIBLE))
    named = [appointment for appointment in _in_force(scope) if appointment.role == Role.RESPONSIBLE]
    manager = responsible_among(scope.appointments, scope.today)
    if named and manager is None:
        shortfalls.append(Shortfall("The person last named can no longer sign. Name another manager."))
    return judged(
        "responsible_manager",
        "One manager is accountable for the reductions, and signs their worksheets.",
        f"The manager named at present: {manager}." if manager else "",
        shortfalls,
        named,
        register="roles",
    )


def _faults_without_an_action(scope: Scope) -> Iterator[Shortfall]:
    start, end = scope.span
    for audit in (audit for audit in scope.audits if not audit.complies and start <= audit.day <= end):
        deadline = audit.day + timedelta(DAYS_TO_ASSIGN)
        if not scope.entries(CorrectiveAction).filter(day__gte=audit.day).exists():
            yield scope.missing(
                f"No action follows the fault that the audit of {day(audit.day)} found.", deadline
            )


def actions(scope: Scope) -> Duty:
    live = Q(closed_on=None) | Q(closed_on__gte=scope.span.start)
    raised = list(scope.entries(CorrectiveAction).filter(live, day__lte=scope.span.end))
    shortfalls = []
    for action in raised:
        if action.is_open and action.due_on:
            text = f"Action {action.pk} is open, with {day(action.due_on)} as its due date."
            shortfalls.append(scope.missing(text, action.due_on))
        elif action.is_open:
            deadline = action.day + timedelta(DAYS_TO_ASSIGN)
            shortfalls.append(scope.missing(f"Action {action.pk} has no owner.", deadline))
        elif action.due_on and action.closed_on > action.due_on:
            text = (
                f"Action {action.pk} was due on {day(action.due_on)} and closed on {day(action.closed_on)}."
            )
            shortfalls.append(Shortfall(text, Status.LATE))
    shortfalls += _faults_without_an_action(scope)
    closed = sum(not action.is_open for action in raised)
    return judged(
        "actions",
        "Corrections and improvements are reported to the managing entity, and carried out.",
        f"Actions closed: {closed} of {len(raised)}." if raised else "None was raised.",
        shortfalls,
        raised,
        register="actions",
    )

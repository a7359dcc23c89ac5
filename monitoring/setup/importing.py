"""A workbook through the services, all or nothing. A preview is the same pass, rolled back."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from django.db import transaction

from calculations.refusal import Refusal
from cpas.design.models import CPA
from cpas.design.versioning import lock_programme
from cpas.estimates.services import table_of
from monitoring.setup.bundle import Bundle
from monitoring.setup.columns import Column, folded
from monitoring.setup.exporting import setup_fingerprint
from monitoring.setup.outcome import CpaEstimate, Outcome, Remark
from monitoring.setup.reading import Row, read_rows
from monitoring.setup.run import Progress, Run
from monitoring.setup.sheets import SHEETS, bring_in
from monitoring.setup.sheets.programme import COMMAND_LINE, People, Settings
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import Role, User
from poa.audit import services as audit
from poa.evidence.services import files_held_back
from poa.programme.models import Programme

MOVED_ON = "The set-up has changed since the preview, so nothing was imported. Check the workbook again."


class ReadWorkbook(NamedTuple):
    """Good for one pass, which adds to its `outcome`."""

    bundle: Bundle
    rows: dict[str, list[Row]]
    outcome: Outcome


def read_ahead(bundle: Bundle) -> ReadWorkbook:
    outcome = Outcome()
    return ReadWorkbook(bundle, read_rows(bundle, _layout(), outcome), outcome)


def _layout() -> dict[str, Sequence[Column]]:
    return {sheet.name: sheet.columns for sheet in SHEETS}


def _unwatched(sheet: str, done: int, total: int) -> None:
    return None


def import_setup(user: User | None, bundle: Bundle, only_check: bool = False) -> Outcome:
    """With no `user`, the work is put down to the command line. Nothing is kept if the outcome has errors."""
    return _pass(user, bundle, _unwatched, keeps=lambda outcome: not only_check)


def preview(user: User, bundle: Bundle | ReadWorkbook, progress: Progress = _unwatched) -> Outcome:
    return _pass(user, bundle, progress, keeps=lambda outcome: False, notes_basis=True)


def import_as_previewed(
    user: User, bundle: Bundle | ReadWorkbook, seen: Outcome, progress: Progress = _unwatched
) -> Outcome:
    def keeps(outcome: Outcome) -> bool:
        if outcome != seen:
            raise Refusal(MOVED_ON)
        return True

    return _pass(user, bundle, progress, keeps, notes_basis=True)


def _pass(
    user: User | None,
    given: Bundle | ReadWorkbook,
    progress: Progress,
    keeps: Callable[[Outcome], bool],
    notes_basis: bool = False,
) -> Outcome:
    bundle, rows, outcome = read_ahead(given) if isinstance(given, Bundle) else given
    layout = _layout()
    with transaction.atomic(), files_held_back() as write_files:
        lock_programme()
        outcome.basis = setup_fingerprint() if notes_basis else ""
        user = user or _command_line()
        require_role(user, STAFF)
        run = Run(user, bundle, layout, rows, outcome, progress)
        bring_in(run)
        outcome.errors += _unfounded(run) if user.username == COMMAND_LINE and not outcome.errors else []
        outcome.errors = outcome.errors or run.followers
        outcome.estimates = list(_estimates(run))
        place = {name: count for count, name in enumerate(layout)}
        for remarks in (outcome.errors, outcome.warnings, outcome.steps):
            remarks.sort(key=lambda remark: (place.get(remark.sheet, -1), remark.row or 0))
        if keeps(outcome) and outcome.steps and not outcome.errors:
            counts = {sheet: f"{added} added, {changed} changed" for sheet, added, changed in outcome.counts}
            audit.record(
                user, "imported a set-up workbook into", Programme.current(), after=counts, reason=bundle.name
            )
            write_files()
        else:
            transaction.set_rollback(True)
    return outcome


def _command_line() -> User:
    """An account with which nobody can sign in. Whoever can run commands on the server has a manager's powers."""
    user = User.objects.filter(username=COMMAND_LINE).first()
    if user is None:
        user = User(username=COMMAND_LINE, role=Role.MANAGER, is_active=False)
        user.set_unusable_password()
        audit.save(None, user)
    user.is_active, user.role = True, Role.MANAGER
    return user


def _unfounded(run: Run) -> list[Remark]:
    """An empty installation must end up with a programme, and with someone who can run it."""
    lacks = {
        Settings.name: "" if Programme.objects.exists() else "Fill in its one row.",
        People.name: ""
        if User.objects.filter(role=Role.MANAGER, is_active=True).exists()
        else "List a manager.",
    }
    return [
        Remark(sheet=sheet, text=f"This installation is empty. {remedy}")
        for sheet, remedy in lacks.items()
        if remedy
    ]


def _estimates(run: Run) -> Iterator[CpaEstimate]:
    """Of each CPA that the workbook names, as its design would then be."""
    named = {folded(row["cpa"]) for rows in run.rows.values() for row in rows}
    for cpa in CPA.objects.select_related("programme"):
        if folded(cpa.reference) in named:
            table = table_of(cpa)
            lacks = [problem for _, problems in table.problems for problem in problems]
            if run.has_failed(cpa.reference):
                lacks = ["Some of its rows have errors."]
            elif not (lacks or any(year.sites for year in table.rows)):
                lacks = ["It has no site that runs in its crediting period."]
            total, yearly = (None, None) if lacks else (table.total["credits"], table.average["credits"])
            yield CpaEstimate(cpa=cpa.reference, total=total, yearly=yearly, lacks=lacks)

"""What confirming a file of records would do, as things stand now."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from django.utils import timezone

from calculations.formatting import day
from cpas.design.items import SiteDesign
from cpas.design.models import Herd, Site
from cpas.design.services import histories_of
from monitoring.files.binding import use_of
from monitoring.files.layout import Header
from monitoring.files.mapping import Mapping
from monitoring.files.numbers import parse_number
from monitoring.files.stated_units import stated_unit
from monitoring.files.units import Unit, unit_named
from monitoring.intake.models import Upload
from monitoring.intake.outcomes import outcomes_of
from monitoring.intake.owners import Owners
from monitoring.intake.recipe import LEAVE_OUT, name_key
from monitoring.records.cells import Cell
from monitoring.records.columns import ALL_COLUMNS, Column
from monitoring.records.effects import Key, all_effects_of
from monitoring.records.grain import GIVEN_COLUMNS, TOTAL_OF
from monitoring.records.merging import are_same
from monitoring.records.models import Record, current_records
from monitoring.records.origins import FileOrigin, in_file
from monitoring.records.signed import signed_notice
from monitoring.records.submissions import Effect, Submission


class Correction(NamedTuple):
    submission: Submission
    column: Column
    old: float
    new: float | None


@dataclass
class Preview:
    upload: Upload
    owners: Owners
    effects: list[Effect] = field(default_factory=list)
    # By `name_key`: the kind, and the names as the file writes them.
    unknown: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    left_out: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    # The file's names that stand for a herd or site of another name.
    renamed: dict[str, tuple[str, list[str], Herd | Site]] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The first import of this very file, and how many months it settled already.
    earlier: Upload | None = None
    repeated: int = 0
    # An import of this very file that was withdrawn.
    withdrawn: Upload | None = None
    # What the file's cells come to by themselves.
    values: dict[Key, dict[str, float]] = field(default_factory=dict)

    @property
    def submissions(self) -> list[Submission]:
        return [effect.submission for effect in self.effects if effect.submission.cells]

    @property
    def signed_notice(self) -> str:
        return signed_notice(
            [(effect.submission.site, effect.submission.month) for effect in self.effects if effect.changes]
        )

    @property
    def has_new_readings(self) -> bool:
        """A meter's first reading changes no month, and must still be kept."""
        figures = (
            (effect.submission.cells, effect.after.figures if effect.after else {}) for effect in self.effects
        )
        return any(TOTAL_OF[name] not in made for cells, made in figures for name in cells.keys() & TOTAL_OF)

    @property
    def new(self) -> list[Effect]:
        return [effect for effect in self.effects if effect.changes and not effect.corrections]

    @property
    def corrected(self) -> list[Effect]:
        return [effect for effect in self.effects if effect.corrections]

    @property
    def unchanged(self) -> int:
        return self.repeated + sum(not effect.changes for effect in self.effects)

    @property
    def corrections(self) -> list[Correction]:
        return [
            Correction(effect.submission, ALL_COLUMNS[name], effect.old[name], new)
            for effect in self.effects
            for name, new in effect.corrections.items()
        ]

    @property
    def seal(self) -> str:
        """Of the changes shown. If it differs at confirming, someone else has been at the same records."""
        changes = [
            (effect.submission.key, name, effect.old.get(name), new, effect.days.get(name))
            for effect in self.effects
            for name, new in sorted(effect.changes.items())
        ]
        return hashlib.sha256(json.dumps(changes, default=str).encode()).hexdigest()

    @property
    def taken(self) -> list[list[Any]]:
        return [
            list(_taken(submission.key, name, _gist(name, cells, self.values[submission.key])))
            for submission in self.submissions
            for name, cells in submission.cells.items()
        ]


def names_in(upload: Upload) -> Preview:
    """Only whose rows they are, which is far quicker found than what they would do."""
    preview = Preview(upload, Owners(upload))
    for kind, *names in dict.fromkeys((row["kind"], *row["names"]) for row in upload.outcome["rows"]):
        _owner(preview, kind, names)
    return preview


def preview_of(upload: Upload, owners: Owners | None = None) -> Preview:
    preview = Preview(upload, owners or Owners(upload), warnings=list(upload.outcome["warnings"]))
    imports = Upload.ever.filter(
        original=upload.original_id, step__in=(Upload.Step.IMPORTED, Upload.Step.UNCHANGED)
    )
    before: set[tuple[Any, ...]] = set()
    for earlier in imports.defer("outcome"):
        if earlier.withdrawn:
            preview.withdrawn = earlier
        else:
            preview.earlier = earlier
            before.update(map(tuple, earlier.taken))
    submissions: dict[Key, Submission] = {}
    shared, fingerprint = _shared_origin(upload), upload.recipe.fingerprint
    for row in upload.outcome["rows"]:
        if not (owner := _owner(preview, row["kind"], row["names"])):
            continue
        submission = _submission(
            preview, owner, row, FileOrigin(**shared, row=0, names=row["names"]), fingerprint
        )
        if submission.cells and submissions.setdefault(submission.key, submission) is not submission:
            preview.errors.append(
                f"{_place(submission, 'month')}: gives {submission} a second time, under another name."
            )
        preview.values[submission.key] = row["values"]
    preview.effects = all_effects_of(_unsaid(preview, list(submissions.values()), before))
    for effect in preview.effects:
        for name, cause in effect.objections():
            what = GIVEN_COLUMNS[name].label if name in GIVEN_COLUMNS else f"{effect.submission}: the month"
            preview.errors.append(f"{_place(effect.submission, name)}: {what} {cause}.")
        preview.warnings += [f"{effect.submission}: {note}" for note in outcomes_of(effect)]
    _compare_gas_units(preview)
    preview.warnings = list(dict.fromkeys(preview.warnings))
    return preview


def _submission(
    preview: Preview, owner: Herd | Site, row: dict[str, Any], file: FileOrigin, fingerprint: str
) -> Submission:
    upload, month, today = preview.upload, date.fromisoformat(f"{row['month']}-01"), timezone.localdate()
    cells = {}
    for name, stored in row["cells"].items():
        own = [Cell(*cell)._replace(covers=()) for cell in stored]
        # A book is often filled in ahead, with formulas or with zeros.
        past = [cell for cell in own if not cell.day or month.replace(day=cell.day) <= today]
        if len(past) < len(own):
            preview.warnings.append(f"{upload.name}: rows dated after today, {day(today)}, were left out.")
        cells[name] = past
    herd = owner if isinstance(owner, Herd) else None
    given = {name: own for name, own in cells.items() if own}
    return Submission(owner.design_site, herd, month, {}, {}, given, file, fingerprint)


def _unsaid(
    preview: Preview, submissions: list[Submission], before: set[tuple[Any, ...]]
) -> list[Submission]:
    """What this very file has said once is not said again, or it would undo what has been said since."""
    sites, months = (
        {submission.site.pk for submission in submissions},
        {submission.month for submission in submissions},
    )
    records = current_records().filter(site__in=sites, month__in=months)
    current = {(record.site_id, record.herd_id, record.month): record for record in records}
    unsaid = []
    for submission in submissions:
        key, values = submission.key, preview.values[submission.key]
        new = {
            name: cells
            for name, cells in submission.cells.items()
            if not _is_an_export(current.get(key), name, cells)
            and (
                _taken(key, name, _gist(name, cells, values)) not in before
                or _was_added_up(current.get(key), name, submission)
            )
        }
        if new:
            unsaid.append(replace(submission, cells=new))
        else:
            preview.repeated += 1
    return unsaid


def _gist(name: str, cells: Sequence[Cell], values: dict[str, float]) -> float:
    """One number by which a file's cells are known again: what they come to by themselves, if anything."""
    return values[name] if name in values else math.fsum(cell.value or 0 for cell in cells)


def _was_added_up(record: Record | None, name: str, submission: Submission) -> bool:
    """Whether the figure that stands was made from this file's days by a release that did not keep them."""
    cell = in_file(record.origin_of(name)) if record else None
    is_of_this_file = (
        cell is not None and submission.file is not None and cell.sha256 == submission.file.sha256
    )
    return (
        is_of_this_file and cell is not None and cell.figure is None and bool(submission.cells[name][0].day)
    )


def _is_an_export(record: Record | None, name: str, cells: Sequence[Cell]) -> bool:
    """Kraal's own sum of some days, or of readings, must not come back as a figure that stands for the month."""
    if (
        not record
        or name not in record.values
        or cells[0].day
        or not are_same(cells[0].value, record.values[name])
    ):
        return False
    origin = record.origin_of(name)
    cell, is_metered = in_file(origin), origin is not None and any(part.steps for part in origin.parts)
    is_its_own = (
        cell is not None and cell.header == cells[0].header and not (cell.is_from_days or cell.others)
    )
    return is_metered or (name in record.days and not is_its_own)


def _compare_gas_units(preview: Preview) -> None:
    """Volumes and pressures are kept as written and corrected by the site's design, so the two must agree."""
    mapping = preview.upload.recipe.parts[0].mapping
    submissions = [effect.submission for effect in preview.effects if not effect.submission.herd]
    histories = histories_of({submission.site.pk for submission in submissions})
    found: dict[str, tuple[bool, str]] = {}
    for submission in submissions:
        site = histories[submission.site.pk].on(submission.month)
        for name, cells in submission.cells.items():
            use, written = use_of(Header(cells[0].header), mapping), parse_number(cells[0].raw)
            stated = (
                unit_named(use.unit)
                if use and use.unit
                else stated_unit(cells[0].header, GIVEN_COLUMNS[name]).unit
            )
            if (unit := (written and written.unit) or stated) and (clash := _clash(unit, site)):
                found.setdefault(f"{site.id} {name}", (clash[0], f"{_place(submission, name)}: {clash[1]}"))
    for could_overstate, text in found.values():
        (preview.errors if could_overstate else preview.warnings).append(text)


def _clash(unit: Unit, site: SiteDesign) -> tuple[bool, str] | None:
    """Whether it could overstate the gas, and the cause."""
    advice = "Check the unit, or have staff change the site's design."
    if unit.gauge and site.atmospheric_kpa is None and site.gas_basis == "actual":
        return True, f"is gauge pressure, but {site.name} is designed with absolute pressure. {advice}"
    if unit.normalised_c is None or site.gas_basis == f"{unit.normalised_c:g}":
        return None
    could_overstate = site.gas_basis == "actual" or unit.normalised_c > float(site.gas_basis)
    basis = Site.GasBasis(site.gas_basis).label
    return (
        could_overstate,
        f"is in {unit.name}, but the volumes of {site.name} are taken as “{basis}”. {advice}",
    )


def _owner(preview: Preview, kind: str, names: list[str]) -> Herd | Site | None:
    key, owner = name_key(names), preview.owners.named(kind, names)
    if owner is None:
        (preview.left_out if preview.owners.matched.get(key) == LEAVE_OUT else preview.unknown)[key] = (
            kind,
            names,
        )
    elif preview.owners.matched.get(key) == owner.pk:
        preview.renamed[key] = kind, names, owner
    return owner


def _shared_origin(upload: Upload) -> dict[str, Any]:
    usual, used = Mapping().to_json(), upload.recipe.parts[0].mapping.to_json()
    mapping = {
        name: value for name, value in used.items() if value != usual[name] or name in ("version", "edition")
    }
    return {"upload": upload.pk, "file": upload.name, "sha256": upload.original.sha256, "mapping": mapping}


def _taken(key: tuple[int, int | None, date], name: str, value: float | None) -> tuple[Any, ...]:
    return key[0], key[1], key[2].isoformat(), name, value


def _place(submission: Submission, name: str) -> str:
    if not (submission.file and submission.cells):
        return str(submission)
    cell = (submission.cells.get(name) or next(iter(submission.cells.values())))[0]
    sheet = f", sheet “{cell.sheet}”" if cell.sheet else ""
    column = f", column {cell.letter} ({cell.header})" if name in submission.cells else ""
    return f"{submission.file.file}{sheet}, row {cell.row}{column}"

"""Reads an upload as far as its recipe allows, and says what must be asked next. It runs in a job."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from calculations.refusal import Refusal
from calculations.tools.gas import Meter
from cpas.design.access import sites_kept_by
from monitoring.files.grid import Grid, shown
from monitoring.files.headers import QUANTITIES, FileKind
from monitoring.files.mapping import Mapping, Question
from monitoring.files.months import Row
from monitoring.files.originals import grid_of
from monitoring.files.records import records_in
from monitoring.files.stated_units import stated_unit
from monitoring.files.survey import survey_of
from monitoring.files.units import unit_in
from monitoring.intake.models import Source, Upload, uploads_of
from monitoring.intake.owners import keeps_any, names_offered
from monitoring.intake.recipe import Recipe, RecipePart
from monitoring.logs.reading import log_in
from monitoring.meters.preparing import prepare
from poa.programme.models import Programme

Step = Upload.Step
# Version 2 keeps each month's cells, where version 1 kept what they came to.
OUTCOME_VERSION = 2
# Stands for the site or herd of columns whose records the sender does not keep.
_NOT_KEPT = "kept by others"


def senders_of(upload: Upload) -> list[str]:
    """Whose remembered recipe applies, the closest first."""
    person = f"user:{upload.uploaded_by_id}"
    return [f"site:{upload.site_id}", person] if upload.site_id else [person]


@dataclass
class Reading:
    """`outcome` has the `part` that was reached, the survey's `suggestions`, and whatever its step shows."""

    upload: Upload
    recipe: Recipe
    outcome: dict[str, Any] = field(default_factory=lambda: {"version": OUTCOME_VERSION, "part": 0})
    # Of an upload that has not been kept yet.
    data: bytes | None = None

    def advance(self, is_unattended: bool = False) -> Step:
        step = self._advance()
        is_asking = step in (Step.COLUMNS, Step.QUESTION) and self.recipe.kind == "log"
        if is_unattended and is_asking and self._borrow_answers():
            self.outcome.pop("question", None)
            return self._advance()
        return step

    def _advance(self) -> Step:
        try:
            return self._read()
        except Question as question:
            if question.field in ("farm", "herd", "site"):
                names = names_offered(self.upload, question.field)
                if len(names) == 1 or not keeps_any(self.upload, question.field):
                    part = self.recipe.parts[self.outcome["part"]]
                    part.mapping = part.mapping.answer(question, names[0] if names else _NOT_KEPT)
                    return self._advance()
                question.choices = {name: name for name in names} | question.choices
            asked = {name: getattr(question, name) for name in ("field", "header", "column")}
            # A list, because a database may put an object's keys in another order.
            self.outcome["question"] = asked | {
                "problem": str(question),
                "choices": list(question.choices.items()),
            }
            return Step.QUESTION
        except Refusal as refusal:
            self.outcome["errors"] = [problem.replace("\0", "") for problem in refusal.problems]
            return Step.REFUSED

    def _read(self) -> Step:
        grid = None if self.recipe.is_begun else self._begin()
        self.outcome["logs"] = []
        for index, part in enumerate(self.recipe.parts):
            self.outcome["part"] = index
            if grid is None or grid.is_spent or part.mapping.encoding:
                del grid
                grid = self._grid(part.mapping)
            survey = survey_of(grid, part.mapping, self.recipe.kind)
            self.recipe.kind = survey.kind
            self.recipe.fingerprint = self.recipe.fingerprint or survey.fingerprint
            self.outcome["suggestions"] = [asdict(suggestion) for suggestion in survey.suggestions]
            self.outcome["sheets"] = [sheet.name for sheet in grid.sheets if sheet.name]
            if survey.needs_confirming or part.revisit == "columns":
                return Step.COLUMNS
            if survey.kind == "records":
                self._records(grid, part)
            elif step := self._log(grid, part):
                return step
        return Step.READY

    def _grid(self, mapping: Mapping) -> Grid:
        return grid_of(
            self.upload.original.read() if self.data is None else self.data, self.upload.name, mapping
        )

    def _begin(self) -> Grid:
        """Starts from how this very file, or else one with its headers, was last imported."""
        upload, mapping = self.upload, self.recipe.parts[0].mapping
        grid = self._grid(mapping)
        survey = survey_of(grid, mapping)
        if survey.kind == "log":
            self._take_only_site()
        # Answers given for this file outrank all but what its own site remembers.
        senders = senders_of(upload)[: None if self.recipe.kind is None else 1]
        self.recipe.is_begun = True
        imports = uploads_of(upload.uploaded_by).filter(
            original__sha256=upload.original.sha256, step=Step.IMPORTED
        )
        imports = imports.filter(withdrawn_at=None)
        same = (imports.filter(site=upload.site) if upload.site else imports).first()
        sources = Source.objects.filter(fingerprint=survey.fingerprint, sender__in=senders)
        if earlier := same or sources.order_by("sender").first():
            self.recipe = Recipe.model_validate(
                earlier.stored_recipe | {"is_remembered": True, "is_begun": True, "is_borrowed": False}
            )
            for part, stored in zip(self.recipe.parts, earlier.stored_recipe["parts"], strict=True):
                is_first_edition = Mapping.as_stored(stored["mapping"]).is_first_edition
                _bring_up_to_date(
                    part, grid, self.recipe.kind or survey.kind, same is not None, is_first_edition
                )
        if same:
            upload.site = same.site
        return grid

    def _borrow_answers(self) -> bool:
        """For a log that a program sent, and that could not be read without asking."""
        sources = Source.objects.filter(
            fingerprint=self.recipe.fingerprint, sender=senders_of(self.upload)[0]
        )
        own = self.recipe.parts[0]
        for stored in sources.values_list("stored_recipe", flat=True):
            for part, fields in zip(Recipe.model_validate(stored).parts, stored["parts"], strict=True):
                if part.point == own.point and not Mapping.as_stored(fields["mapping"]).is_first_edition:
                    given = {
                        name: value for name in ("dates", "decimal") if (value := getattr(own.mapping, name))
                    }
                    own.mapping, self.recipe.is_borrowed = replace(part.mapping, **given), True
        return self.recipe.is_borrowed

    def _take_only_site(self) -> None:
        if not self.upload.site and len(only := sites_kept_by(self.upload.uploaded_by)[:2]) == 1:
            self.upload.site = only[0]

    def _records(self, grid: Grid, part: RecipePart) -> None:
        records = records_in(grid, part.mapping)
        part.mapping = records.mapping
        rows = [row for row in records.every_row if _NOT_KEPT not in row.names]
        self.outcome["warnings"] = [*_not_kept(records.every_row), *records.cell_warnings]
        self.outcome["rows"] = [
            {
                "kind": row.kind,
                "month": row.keys["month"],
                "names": row.names,
                "values": row.values,
                "cells": row.cells,
            }
            for row in rows
        ]

    def _log(self, grid: Grid, part: RecipePart) -> Step | None:
        self._take_only_site()
        part.mapping = replace(part.mapping, utc_offset_minutes=Programme.current().utc_offset_minutes)
        log, site = log_in(grid, part.mapping, spends_grid=True), self.upload.site
        part.mapping = log.mapping
        self.outcome["log"] = {
            "columns": log.frame.columns,
            "normalised_c": log.normalised_c,
            "gauge": log.gauge,
        }
        if site is None:
            return Step.SITE
        if not part.point or part.meter is None or part.revisit == "meter":
            return Step.METER
        prepared = prepare(site, part.point, log, Meter(**part.meter), self.upload.name)
        self.outcome["logs"].append(prepared.model_dump(mode="json"))
        return None


def _not_kept(rows: list[Row]) -> list[str]:
    headers = {
        cell.header for row in rows if _NOT_KEPT in row.names for own in row.cells.values() for cell in own
    }
    if not headers:
        return []
    return [
        f"Left out: {', '.join(map(shown, sorted(headers)))}. Another farm, or the programme's staff, keeps those "
        "records: send these figures to them."
    ]


def _bring_up_to_date(
    part: RecipePart, grid: Grid, kind: FileKind, is_same_file: bool, is_first_edition: bool
) -> None:
    """Answers that were remembered under older rules are asked again, where this file shows that they may be wrong."""
    mapping, stored = part.mapping, part.mapping.sheets
    if stored and not is_same_file:
        names = {sheet.name for sheet in grid.sheets}
        mapping = replace(mapping, sheets=stored if names == set(stored) else None)
        part.revisit = "columns" if is_first_edition and names - set(stored) else part.revisit
    for header, use in mapping.columns.items():
        column = QUANTITIES[kind].get(use.column)
        if column and is_first_edition and use.unit:
            stated, unknown = stated_unit(header, column)
            if unknown or (stated and stated != unit_in(header, first_edition=True)):
                mapping = replace(mapping, columns=mapping.columns | {header: replace(use, unit="")})
                part.revisit = "columns"
    part.mapping = mapping

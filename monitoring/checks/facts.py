"""What the checks of one site-year look at. Whatever needs a query is fetched once, and only if asked for."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from calculations.formatting import month as month_text
from calculations.old_names import moved_names, renamed_arguments, renamed_attribute
from cpas.design.activities import sources_of
from cpas.design.calendar import ONE_DAY, Span, whole_month
from cpas.design.framework import Framework
from cpas.design.history import herd_label, herds_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.models import Site
from cpas.estimates.plan import PlannedSite
from monitoring.assembly.assemble import Assembly
from monitoring.assembly.logged import logged_amounts
from monitoring.assembly.month_results import MonthResult
from monitoring.assembly.part_months import at_the_same_rate
from monitoring.checks.registry import Occurrence
from monitoring.instruments.models import Instrument
from monitoring.instruments.points import Point, points_of
from monitoring.instruments.register import instruments_of
from monitoring.records.columns import ALL_COLUMNS
from monitoring.results.gathering import read_once, records_around
from monitoring.results.models import Result
from monitoring.sampling.precision import Series, series_in

if TYPE_CHECKING:
    from monitoring.meters.reduction import Reduction


class Row(NamedTuple):
    """A monthly record, with its herd or site as designed in that month."""

    id: int
    span: Span
    values: dict[str, float]
    owner: SiteDesign | HerdDesign
    # Whether `values` has a part-month's totals, brought to a whole month so that they can be compared.
    is_scaled: bool = False

    @property
    def site(self) -> SiteDesign:
        return self.owner.farm.site if isinstance(self.owner, HerdDesign) else self.owner

    @property
    def herd(self) -> HerdDesign:
        """Of a herd's record."""
        assert isinstance(self.owner, HerdDesign)
        return self.owner

    def case(self, text: str) -> Occurrence:
        """The earlier name of `occurrence`."""
        return self.occurrence(text)

    def occurrence(self, text: str) -> Occurrence:
        text += " Its totals are taken to a whole month, at the rate of the days sent." * self.is_scaled
        return Occurrence(self.span, f"{month_text(self.span.start)}: {text}", f"record:{self.id}")


class RecordYear(NamedTuple):
    """One herd's or the site's records of the year, in order."""

    herd_id: int | None
    name: str
    rows: list[Row]

    @property
    def key(self) -> str:
        return f"herd:{self.herd_id}" if self.herd_id else "site"

    def having(self, *columns: str) -> list[Row]:
        rows = self.rows
        for column in columns:
            rows = [row for row in rows if column in row.values]
        return rows if columns else list(rows)


def _labelled_herds(plan: PlannedSite) -> list[tuple[HerdDesign, str]]:
    return [(herd, herd_label(plan.site, herd)) for herd in herds_of(plan.site)]


def _known_points(_: Site) -> dict[tuple[SiteDesign, Framework], list[tuple[Point, list[Instrument]]]]:
    return {}


class Facts:
    ledgers = renamed_attribute("record_years")

    def __init__(self, site: Site, result: Result, assembly: Assembly) -> None:
        self.site, self.result, self.assembly = site, result, assembly
        self.dossier = assembly.dossier
        self.span, self.rules = self.dossier.span, self.dossier.framework.rules
        self.designs = [
            stretch for stretch in assembly.history.stretches(self.span) if sources_of(stretch[1], self.rules)
        ]

    @cached_property
    def record_years(self) -> list[RecordYear]:
        """The site's first. Records of a herd for months outside its design earn nothing, and are left out."""
        owners: dict[tuple[date, int | None], SiteDesign | HerdDesign] = {}
        names: dict[int | None, str] = {None: self.site.name}
        for piece in self.assembly.pieces:
            owners[piece.month, None] = piece.plan.site
            for herd, label in piece.plan.once(_labelled_herds):
                owners[piece.month, herd.id], names[herd.id] = herd, label
        rows: dict[int | None, list[Row]] = defaultdict(list)
        for record in sorted(self.dossier.records, key=lambda record: record.month):
            if record.values and (owner := owners.get((record.month, record.herd_id))):
                month = whole_month(record.month)
                values, is_scaled = record.values, False
                if record.days:
                    existed = month.overlap(self.assembly.history.on(month.end).life)
                    values = at_the_same_rate(values, record.days, existed)
                    is_scaled = values != record.values
                has_logs = self.dossier.logs and not record.herd_id
                logged = logged_amounts(self.dossier.logs, month) if has_logs else {}
                rows[record.herd_id].append(Row(record.id, month, values | logged, owner, is_scaled))
        return [RecordYear(herd_id, name, rows[herd_id]) for herd_id, name in names.items()]

    @property
    def plant(self) -> RecordYear:
        return self.record_years[0]

    @property
    def herds(self) -> list[RecordYear]:
        return self.record_years[1:]

    @cached_property
    def month_before(self) -> dict[int | None, dict[str, float]]:
        """By herd, so that January is compared with December."""
        month = (self.span.start.replace(day=1) - ONE_DAY).replace(day=1)
        return {
            record.herd_id: at_the_same_rate(record.values, record.days, whole_month(month))
            for record in records_around(self.site, self.span).get(month.year, ())
            if record.month == month
        }

    @renamed_arguments(ledger="record_year")
    def with_month_before(self, record_year: RecordYear) -> Iterator[tuple[dict[str, float], Row]]:
        before, following = self.month_before.get(record_year.herd_id, {}), self.span.start.replace(day=1)
        for row in record_year.rows:
            yield before if row.span.start == following else {}, row
            before, following = row.values, row.span.end + ONE_DAY

    @cached_property
    def register(self) -> list[Instrument]:
        return read_once(self.site, instruments_of)

    def points_of(self, design: SiteDesign) -> list[tuple[Point, list[Instrument]]]:
        """The design's metering points, each with the instruments that have ever served it."""
        known = read_once(self.site, _known_points)
        if (key := (design, self.dossier.framework)) not in known:
            points = points_of(design, self.rules)
            known[key] = [(point, list(filter(point.is_served_by, self.register))) for point in points]
        return known[key]

    @cached_property
    def instruments(self) -> list[Instrument]:
        """Those in use this year."""
        return [instrument for instrument in self.register if self.span.overlap(instrument.installed).days]

    def designs_during(self, instrument: Instrument) -> list[tuple[Span, SiteDesign]]:
        shared = ((span.overlap(instrument.installed), design) for span, design in self.designs)
        return [(span, design) for span, design in shared if span.days]

    @cached_property
    def missed_series(self) -> list[Series]:
        """Samples that the result relies on, and that miss their precision."""
        if not any(sample.margin for sample in self.dossier.samples):
            return []
        return [
            series
            for series in series_in(self.assembly.history, self.dossier)
            if series.relied_on and series.margin
        ]

    @cached_property
    def sampled(self) -> set[tuple[str, int | None]]:
        """Each column, with its herd, for which the result has samples."""
        return {(sample.column, sample.herd_id) for sample in self.dossier.samples}

    @cached_property
    def reduction(self) -> "Reduction":
        from monitoring.meters.gathering import reduction_of

        return reduction_of(self.dossier)

    def point_name(self, point: str) -> str:
        names = (
            burner.name for _, design in self.designs for burner in design.burners if str(burner.id) == point
        )
        return next(names, ALL_COLUMNS[point].label if point in ALL_COLUMNS else "The digester's outlet")

    @renamed_arguments(cases="occurrences")
    def earned_in(self, occurrences: Iterable[Occurrence]) -> float:
        """The tonnes that these occurrences' days add to the result, or take from it."""
        return abs(self._over(occurrences, lambda month: month.reductions)) if occurrences else 0.0

    @renamed_arguments(cases="occurrences")
    def forgone_in(self, occurrences: Iterable[Occurrence]) -> float:
        """How far these days fall short of the design's estimate."""
        return max(0.0, self._over(occurrences, lambda month: (month.estimate or 0) - month.reductions))

    def _over(self, occurrences: Iterable[Occurrence], tonnes: Callable[[MonthResult], float]) -> float:
        spans, parts = {occurrence.span for occurrence in occurrences}, []
        for month in self.result.month_results if spans else ():
            whole = whole_month(month.month).overlap(self.span)
            days = min(whole.days, sum(whole.overlap(span).days for span in spans))
            parts.append(tonnes(month) * days / whole.days)
        return math.fsum(parts)


moved_names(__name__, Ledger="RecordYear")

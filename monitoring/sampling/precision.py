"""What a site's samples show for a site-year, and what they add to its dossier."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.db.models import QuerySet

from calculations.formatting import counted, percent
from calculations.formatting import span as span_text
from calculations.tools import sampling as tool
from cpas.design.calendar import Span, whole_month
from cpas.design.history import History, herd_label, herds_of
from cpas.design.items import SiteDesign
from cpas.design.models import Site
from monitoring.assembly.dossier import Correction, Dossier, Sampled
from monitoring.records.activities import SampledColumn, sampled_columns
from monitoring.records.asked import asked_of_herd
from monitoring.records.columns import ALL_COLUMNS
from monitoring.results.gathering import gather, read_around
from monitoring.sampling.models import Sample
from monitoring.sampling.rows import SampleRow, SeriesRow
from poa.pages.fixed_queries import FixedQuery

ZERO_C_IN_KELVIN = 273.15
# A month's own figure for these is a meter's, and not a sample.
_GAS_CONDITIONS = ("gas_temp_c", "pressure_kpa")


class Reading(NamedTuple):
    taken_on: date
    value: float
    # The rest is empty for a monthly record's reading.
    round_id: int | None = None
    population: int | None = None
    is_census: bool = False
    shared_plan: bool = False
    evidence_id: int | None = None


@dataclass(frozen=True)
class Series:
    """The samples of one column, for a herd or for the site."""

    site_id: int
    span: Span
    column: str
    herd_id: int | None
    whose: str
    readings: list[Reading]
    # Precision is relative, so it is taken of kelvin and of absolute pressure: the reading plus this.
    offset: float
    estimate: tool.Estimate
    # The days on which the design relies on samples of this column.
    relied_on: list[Span]

    @property
    def label(self) -> str:
        return ALL_COLUMNS[self.column].label

    @property
    def unit(self) -> str:
        return ALL_COLUMNS[self.column].unit

    @property
    def ref(self) -> str:
        return f"samples:{self.site_id}:{self.span.start.year}:{self.column}"

    @property
    def mean(self) -> float:
        return self.estimate.mean - self.offset

    @property
    def interval(self) -> tuple[float, float] | None:
        margin = self.estimate.margin
        return None if margin is None else (self.mean - margin, self.mean + margin)

    @property
    def target(self) -> str:
        return f"{self.estimate.confidence * 100:.0f}/{tool.TARGET_PRECISION * 100:.0f}"

    @property
    def is_census(self) -> bool:
        return all(reading.is_census for reading in self.readings) and self.estimate.margin == 0

    @property
    def margin(self) -> float:
        """As a fraction of the mean; 0 where the target is met. Past the limit it is only provisional."""
        if self.estimate.verdict == "met" or not self.mean:
            return 0
        if self.estimate.margin is None:
            return tool.BOUND_LIMIT
        return round(self.estimate.margin / abs(self.mean), 12)

    @property
    def text(self) -> str:
        count, precision = self.estimate.count, self.estimate.precision
        shown = "no precision yet" if precision is None else f"precision {percent(precision)}"
        kind = f"A census of {count}" if self.is_census else f"The mean of {counted(count, 'sample')}"
        return f"{kind}, {span_text(*self.span)}: {shown}, against {self.target}"


@FixedQuery
def _samples(site_id: int, span: Span) -> QuerySet[Any, Any]:
    samples = Sample.objects.filter(round__site=site_id, taken_on__range=span)
    of_round = ("round__population", "round__is_census", "round__shared_plan", "round__evidence")
    return samples.values_list("round__column", "round__herd", "taken_on", "value", "round", *of_round)


def _samples_in(site: Site | int, span: Span) -> list[tuple[str, int | None, Reading]]:
    rows = _samples.rows_of(site if isinstance(site, int) else site.pk, span)
    return [(column, herd_id, Reading(*reading)) for column, herd_id, *reading in rows]


def series_in(history: History, dossier: Dossier) -> list[Series]:
    return _series_among(_samples_in(dossier.site_id, dossier.span), history, dossier)


def _series_among(
    samples: Iterable[tuple[str, int | None, Reading]], history: History, dossier: Dossier
) -> list[Series]:
    found: dict[tuple[str, int | None], list[Reading]] = defaultdict(list)
    for column, herd_id, reading in samples:
        if dossier.start <= reading.taken_on <= dossier.end:
            found[column, herd_id].append(reading)
    sampled_at = cache(lambda design: _sampled_at(design, dossier))
    for record in (record for record in dossier.records if record.herd_id is None):
        day = max(record.month, dossier.start)
        for column in record.values.keys() & sampled_at(history.on(day)):
            found[column, None].append(Reading(day, record.values[column]))
    return [
        _series(history, dossier, *key, found[key])
        for key in sorted(found, key=lambda key: (key[1] or 0, key[0]))
    ]


def _series(
    history: History, dossier: Dossier, column: str, herd_id: int | None, readings: list[Reading]
) -> Series:
    stretches = list(history.stretches(dossier.span))
    site = stretches[-1][1]
    offset = {"gas_temp_c": ZERO_C_IN_KELVIN, "pressure_kpa": site.atmospheric_kpa or 0}.get(column, 0)
    # Each round draws afresh from its population, so the populations add up.
    populations = list({reading.round_id: reading.population for reading in readings}.values())
    population = sum(filter(None, populations)) if all(populations) else None
    confidence = (
        tool.SHARED_PLAN_CONFIDENCE if any(reading.shared_plan for reading in readings) else tool.CONFIDENCE
    )
    names = (
        herd_label(design, herd) for _, design in stretches for herd in herds_of(design) if herd.id == herd_id
    )
    return Series(
        dossier.site_id,
        dossier.span,
        column,
        herd_id,
        next(names, "A herd outside the design" if herd_id else site.name),
        sorted(readings, key=lambda sample: sample.taken_on),
        offset,
        tool.estimate([reading.value + offset for reading in readings], confidence, population),
        [span for span, design in stretches if _relies_on(design, dossier, column, herd_id)],
    )


def _sampled_at(site: SiteDesign, dossier: Dossier) -> dict[str, SampledColumn]:
    columns = sampled_columns(site, dossier.framework.rules)
    # Spot samples never stand in for a continuous analyser that failed.
    if site.methane_method == "sampled":
        columns["methane_percent"] = SampledColumn("methane_percent", takes_the_mean=True)
    return columns


def _relies_on(site: SiteDesign, dossier: Dossier, column: str, herd_id: int | None) -> bool:
    if herd_id is None and column in _GAS_CONDITIONS:
        return site.gas_basis == "actual"
    if herd_id is None:
        return column in _sampled_at(site, dossier)
    return any(
        column in asked_of_herd(herd, dossier.framework.rules).needed
        or (column == "dry_matter_percent" and herd.stores)
        for herd in herds_of(site)
        if herd.id == herd_id
    )


def samples_for(site: Site, history: History, dossier: Dossier) -> dict[str, list[Any]]:
    every = _series_among(read_around(site, dossier.span, _samples_in), history, dossier)
    sampled = [
        Sampled(
            column=series.column,
            herd_id=series.herd_id,
            start=span.start,
            end=span.end,
            mean=series.mean,
            margin=series.margin,
            replaces_records=_takes_the_mean(history.on(span.start), dossier, series.column),
            text=series.text,
            ref=series.ref,
        )
        for series in every
        for span in series.relied_on
    ]
    return {
        "samples": sampled,
        "corrections": [record for one in sampled for record in _on_records(one, dossier)],
    }


def _takes_the_mean(site: SiteDesign, dossier: Dossier, column: str) -> bool:
    declared = _sampled_at(site, dossier).get(column)
    return bool(declared and declared.takes_the_mean)


def _on_records(sampled: Sampled, dossier: Dossier) -> Iterator[Correction]:
    """A month's own figure comes from the same samples, so it must not escape a missed precision."""
    keeps_own = not sampled.replaces_records and sampled.column not in _GAS_CONDITIONS
    for record in dossier.records if sampled.margin and keeps_own else ():
        month = whole_month(record.month).overlap((sampled.start, sampled.end))
        if record.herd_id == sampled.herd_id and sampled.column in record.values and month.days:
            yield Correction(
                group=sampled.group,
                columns=(sampled.column,),
                herd_id=sampled.herd_id,
                start=month.start,
                end=month.end,
                error=sampled.margin,
                text="Its samples missed the precision, so the end of the interval that credits less",
                ref=sampled.ref,
            )


def series_of(site: Site, span: Span) -> list[Series]:
    """A series for each column and calendar year in the span."""
    dossiers = (gather(site, year) for year in site.cpa.framework.vintages(span))
    return [series for dossier in dossiers for series in series_in(History(dossier.changes), dossier)]


def series_rows(site: Site, span: Span) -> list[SeriesRow]:
    return [_row(series) for series in series_of(site, span)]


def sample_table(site: Site, span: Span) -> list[dict[str, Any]]:
    """`series_rows` as plain JSON."""
    return [row.model_dump(mode="json") for row in series_rows(site, span)]


def _row(series: Series) -> SeriesRow:
    estimate = series.estimate
    return SeriesRow(
        column=series.column,
        herd_id=series.herd_id,
        whose=series.whose,
        label=series.label,
        unit=series.unit,
        start=series.span.start,
        end=series.span.end,
        count=estimate.count,
        population=estimate.population,
        is_census=series.is_census,
        mean=series.mean,
        deviation=estimate.deviation,
        interval=series.interval,
        confidence=estimate.confidence,
        precision=estimate.precision,
        target=series.target,
        verdict=estimate.verdict,
        still_needed=estimate.still_needed,
        is_used=bool(series.relied_on),
        samples=[
            SampleRow(taken_on=reading.taken_on, value=reading.value, evidence_id=reading.evidence_id)
            for reading in series.readings
        ],
    )

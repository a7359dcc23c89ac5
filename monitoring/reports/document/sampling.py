"""The samples and their precision, beside the monthly records that the calculation used."""

import math
from statistics import fmean

from calculations.formatting import MISSING, number, percent, tonnes
from calculations.tools import sampling as tool
from cpas.write_up.lines import rounded
from monitoring.assembly.assemble import assemble
from monitoring.assembly.dossier import Dossier
from monitoring.reports.document.building_blocks import Workings, figures
from monitoring.reports.snapshot import CpaPart, SitePart
from monitoring.sampling.rows import SeriesRow
from poa.documents import content as c

_VERDICTS = {
    "met": "{} met",
    "bound": "{} missed: the end of the interval that credits less is used",
    "insufficient": "{} missed: more samples are needed",
}
_TWO_MEANS = (
    "A month that has its own record uses it, and not the samples' mean. The records' precision takes each month's "
    "figure as one sample. The samples are a check on them."
)
# Their precision is of kelvin and of absolute pressure, and a month's figure is a meter's.
_METERED = ("gas_temp_c", "pressure_kpa")


class Recorded:
    """The monthly records that were used for a sampled column. There are none if the samples' mean was used."""

    def __init__(self, series: SeriesRow, site: SitePart, workings: Workings) -> None:
        self.series = series
        self.values: list[float] = []
        self._days: list[float] = []
        self._dossiers = [workings[result.id].dossier for result in site.results]
        for result in site.results:
            dossier = workings[result.id].dossier
            if any(own.replaces_records and own.column == series.column for own in dossier.samples):
                continue
            days = {row.month: row.days - row.days_without_data for row in result.months}
            for record in dossier.records:
                is_within = series.start.replace(day=1) <= record.month <= series.end
                is_its_own = record.herd_id == series.herd_id and series.column in record.values
                if is_within and is_its_own and days.get(record.month, 0) > 0:
                    self.values.append(record.values[series.column])
                    self._days.append(days[record.month])

    @property
    def mean(self) -> float:
        """Weighted by the days with data, as the value used is."""
        return fmean(self.values, self._days)

    @property
    def are_the_samples(self) -> bool:
        return sorted(self.values) == sorted(sample.value for sample in self.series.samples)

    @property
    def gap(self) -> float | None:
        """How far their mean lies above the samples', as a share of it."""
        series = self.series
        if not (self.values and series.is_used and series.mean) or self.are_the_samples:
            return None
        return None if series.column in _METERED else self.mean / series.mean - 1

    @property
    def is_outside(self) -> bool:
        interval = self.series.interval
        return self.gap is not None and interval is not None and not interval[0] <= self.mean <= interval[1]

    @property
    def is_beyond_target(self) -> bool:
        return abs(self.gap or 0) > tool.TARGET_PRECISION

    def tonnes_above_the_samples(self) -> float:
        """How much lower the reductions would be if the samples' mean had taken the records' place."""

        def by_samples(dossier: Dossier) -> Dossier:
            samples = [
                own.model_copy(update={"replaces_records": True})
                if (own.column, own.herd_id) == (self.series.column, self.series.herd_id)
                else own
                for own in dossier.samples
            ]
            return dossier.model_copy(update={"samples": samples})

        assembled = [(assemble(dossier), by_samples(dossier)) for dossier in self._dossiers]
        return math.fsum(own.reductions - own.varied(other).reductions for own, other in assembled)

    @property
    def precision(self) -> float | None:
        if len(self.values) < 2 or self.series.column in _METERED:
            return None
        return tool.estimate(self.values, self.series.confidence, None).precision


def recorded_in(cpa: CpaPart, workings: Workings) -> list[Recorded]:
    return [Recorded(series, site, workings) for site in cpa.sites for series in site.samples]


def sampling(cpa: CpaPart, workings: Workings) -> list[c.Block]:
    found = recorded_in(cpa, workings)
    if not found:
        return [c.Paragraph("No parameter was sampled in this period.")]
    headings = ("Samples", "Mean", "Standard deviation", "Precision", "Records used: mean")
    columns = [
        c.Column("Parameter"),
        *figures(*headings),
        c.Column("Their precision", "center"),
        c.Column("Outcome"),
    ]
    caption = "Samples and the precision achieved. The workbook lists each"
    note = [c.Paragraph(_TWO_MEANS, small=True)] if any(own.gap is not None for own in found) else []
    return [c.Table(columns, [_row(own) for own in found], caption=caption), *note]


def _row(recorded: Recorded) -> list[c.Text]:
    series = recorded.series
    return [
        f"{series.label} ({series.unit})\n{series.whose}, {series.start.year}",
        f"{series.count} of {number(series.population)}" if series.population else str(series.count),
        rounded(series.mean),
        MISSING if series.deviation is None else rounded(series.deviation),
        percent(series.precision),
        rounded(recorded.mean) if recorded.values else MISSING,
        percent(recorded.precision),
        _outcome(recorded),
    ]


def _outcome(recorded: Recorded) -> str:
    series, gap = recorded.series, recorded.gap
    if not series.is_used:
        return "For information"
    verdict = "Census" if series.is_census else _VERDICTS[series.verdict].format(series.target)
    if gap is None:
        if recorded.values:
            return f"{verdict}." + " The records are the samples." * recorded.are_the_samples
        return f"{verdict}. The samples are used."
    if not (recorded.is_outside or recorded.is_beyond_target):
        return f"{verdict}." + " The records agree." * (series.interval is not None)
    apart = f"The records are {percent(abs(gap), 1)} {'higher' if gap > 0 else 'lower'}"
    target = percent(tool.TARGET_PRECISION)
    above = recorded.tonnes_above_the_samples()
    effect = f"The samples would give {tonnes(abs(above))} tCO₂e {'less' if above > 0 else 'more'}."
    if recorded.is_beyond_target:
        return f"{verdict}. {apart}: more than {target}, so the samples do not support them. {effect}"
    return f"{verdict}. {apart}: outside the samples' interval, but within {target}. {effect}"

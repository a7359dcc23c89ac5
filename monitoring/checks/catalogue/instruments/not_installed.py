from collections import defaultdict
from collections.abc import Iterator

from calculations.formatting import span as span_text
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.items import SiteDesign
from monitoring.assembly.dossier import LoggedDay
from monitoring.checks.facts import Facts
from monitoring.checks.mending import EARNED
from monitoring.checks.registry import Observation, Occurrence, check
from monitoring.instruments.models import Instrument, Measures
from monitoring.instruments.points import Point, columns_read


@check(
    "Readings are dated when no instrument was installed",
    "Such readings cannot be credited. Add the instrument that was in place, correct the dates in the "
    "register, or withdraw the readings. A month's total cannot be split, so withdraw it whole.",
    stake=EARNED,
    can_accept=False,
)
def not_installed(facts: Facts) -> Iterator[Observation]:
    found: dict[Point, list[Occurrence]] = defaultdict(list)
    for stretch, design in facts.designs:
        for point, serving in facts.points_of(design):
            for span in _without(serving, stretch):
                if ref := _reading_in(facts, span, point, columns_read(serving[0], _kind(design, point))):
                    found[point].append(Occurrence(span, f"There are readings for {span_text(*span)}.", ref))
    for point, occurrences in found.items():
        yield Observation(point.key, point.label, occurrences, tonnes=facts.earned_in(occurrences))


def _kind(design: SiteDesign, point: Point) -> str | None:
    return next((burner.kind for burner in design.burners if burner.id == point.burner_id), None)


def _without(serving: list[Instrument], stretch: Span) -> Iterator[Span]:
    if serving and not any(stretch.overlap(instrument.installed) == stretch for instrument in serving):
        # A portable instrument or a scale need not be there every day of a month.
        is_fixed = all(instrument.method == Instrument.Method.CONTINUOUS for instrument in serving)
        edges = [instrument.installed_from for instrument in serving]
        edges += [
            instrument.installed_to + ONE_DAY
            for instrument in serving
            if instrument.installed_to and instrument.installed_to < stretch.end
        ]
        for month in stretch.months():
            for span in month.cut_at(edges if is_fixed else ()):
                if not any(span.overlap(instrument.installed).days for instrument in serving):
                    yield span


def _reading_in(facts: Facts, span: Span, point: Point, columns: tuple[str, ...]) -> str:
    key = "produced" if point.measures == Measures.OUTLET_FLOW else str(point.burner_id)

    def is_read(each: LoggedDay) -> bool:
        if point.measures == Measures.METHANE:
            return any(gas.is_methane and gas.sent_m3 for gas in each.points.values())
        return bool(key in each.points and each.points[key].sent_m3)

    logged = [log for log in facts.dossier.logs if span.start <= log.day <= span.end]
    if any(map(is_read, logged)):
        return "instruments"
    if any(key in logged_day.points for logged_day in logged):
        return ""
    if point.measures == Measures.FLARE_TEMPERATURE:
        columns = ("flared_m3",)
    for record_year in facts.record_years:
        for row in record_year.rows:
            is_there = point.farm_id is None or (record_year.herd_id and row.herd.farm.id == point.farm_id)
            if is_there and row.span.overlap(span).days and any(row.values.get(name) for name in columns):
                return f"record:{row.id}"
    return ""

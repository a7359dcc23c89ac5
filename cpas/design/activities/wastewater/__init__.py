"""Digesting an abattoir's wastewater."""

from collections.abc import Iterator

from calculations.defaults.wastewater import SYSTEMS
from calculations.formatting import counted, number
from calculations.methodologies.declarations import Methodology
from cpas.design.activities import Activity
from cpas.design.activities.wastewater import diagram
from cpas.design.activities.wastewater.eligibility import CRITERIA, exclusion_of
from cpas.design.diagrams import MeteringPoint, Sketch
from cpas.design.gaps import Gap
from cpas.design.items import SiteDesign, StreamDesign
from cpas.design.streams import sludge_emits, stream_label, streams_of

# No wastewater that is worth digesting is cleaner than this.
WEAKEST_COD_MG_L = 100
# A plant is sized for its busiest days, so the two may differ by this factor.
RETENTION_TOLERANCE = 2


class Wastewater(Activity):
    name = feedstock = "wastewater"
    feedstock_in_full = "wastewater"
    source_noun = "wastewater stream"
    place_noun = "facility"
    places_noun = "facilities"
    source_kind = "stream"
    criteria = CRITERIA

    def sources(self, site: SiteDesign) -> list[StreamDesign]:
        return streams_of(site)

    def size_of(self, source: StreamDesign) -> str:
        return f"{number(source.m3_per_year)} m³ a year, at a COD of {number(source.cod_in_mg_l)} mg/l"

    def attested_basis(self, site: SiteDesign) -> Iterator[str]:
        for stream in streams_of(site):
            removal = f"{stream.baseline_removed_percent:g} {stream.baseline_basis}"
            yield f"{stream.ref} {stream.baseline_treatment}>{stream.baseline_discharge} {removal}"

    def conflicts(self, site: SiteDesign) -> Iterator[str]:
        streams = streams_of(site)
        if len({stream.slot for stream in streams}) < len(streams):
            yield (
                f"Two wastewater streams of {site.name} would share their monthly columns. "
                "Let the new one start when the old one ends."
            )
        for stream in streams:
            yield from (f"{stream_label(stream)}: {problem}" for _, problem in stream_problems(stream))

    def notices(self, site: SiteDesign) -> Iterator[Gap]:
        yield from _retention_against_flow(site)
        for stream in streams_of(site):
            label = stream_label(stream)
            if cause := exclusion_of(stream):
                yield Gap(
                    stream, "edit", f"{label}: {cause} The site earns nothing, and its emissions count."
                )
            before, after = (SYSTEMS[key].mcf.value for key in (stream.baseline_discharge, stream.discharge))
            if before > after:
                text = "its old discharge gives off more methane than its new one. A verifier will ask what changed."
                yield Gap(stream, "edit", f"{label}: {text}")
            if stream.cod_in_mg_l < WEAKEST_COD_MG_L:
                yield Gap(
                    stream, "edit", f"{label}: its COD is very low. Check that it is in mg/l, and not g/l."
                )

    def metering_points(self, site: SiteDesign, rules: Methodology) -> Iterator[MeteringPoint]:
        return diagram.metering_points(site)

    def draw_baseline(self, sketch: Sketch, site: SiteDesign, rules: Methodology) -> list[str]:
        return diagram.draw_baseline(sketch, site)

    def draw_project(self, sketch: Sketch, site: SiteDesign, rules: Methodology) -> list[str]:
        return diagram.draw_project(sketch, site)


def _retention_against_flow(site: SiteDesign) -> Iterator[Gap]:
    daily_m3 = sum(stream.m3_per_year for stream in streams_of(site)) / 365
    if not (daily_m3 and site.digester_m3 and site.retention_days):
        return
    by_flow = site.digester_m3 / daily_m3
    if not by_flow / RETENTION_TOLERANCE <= site.retention_days <= by_flow * RETENTION_TOLERANCE:
        text = (
            f"The digester's retention time is given as {counted(site.retention_days, 'day')}, but its volume "
            f"holds {number(by_flow, 1)} days of the expected flow. A verifier will compare the two."
        )
        yield Gap(site, "edit_digester", text)


def stream_problems(stream: StreamDesign) -> Iterator[tuple[str, str]]:
    """Each field at fault, with its problem."""
    if stream.m3_per_year > stream.most_m3_per_day * 366:
        yield "most_m3_per_day", "Even at full capacity every day, this would not give the year's flow."
    if 0 < stream.baseline_removed_percent <= 1:
        yield "baseline_removed_percent", "The share removed is in per cent, so write 85 and not 0.85."
    if 0 < stream.warm_percent <= 1:
        yield "warm_percent", "The share in warm months is in per cent, so write 75 and not 0.75."
    if stream.cod_digested_mg_l >= stream.cod_in_mg_l:
        yield "cod_digested_mg_l", "COD must be lower leaving the digester than entering it."
    if stream.open_stage and stream.cod_out_mg_l is None:
        yield "cod_out_mg_l", "Give the COD at discharge, since a stage follows the digester."
    elif stream.open_stage and (stream.cod_out_mg_l or 0) > stream.cod_digested_mg_l:
        yield "cod_out_mg_l", "COD cannot be higher at discharge than leaving the digester."
    if sludge_emits(stream.sludge_site):
        if stream.sludge_per_year is None:
            yield "sludge_per_year", "Give the expected sludge, since it gives off methane where it goes."
        elif (
            stream.most_sludge_per_month is None or stream.most_sludge_per_month * 12 < stream.sludge_per_year
        ):
            yield (
                "most_sludge_per_month",
                "A month's sludge at full capacity is at least a twelfth of a year's.",
            )

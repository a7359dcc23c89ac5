"""Wastewater streams on a site's flow diagrams."""

from collections.abc import Iterator

from calculations.defaults.wastewater import SLUDGE_SITES, SYSTEMS, Pathway
from calculations.formatting import number, percent
from cpas.design.diagrams import MeteringPoint, Sketch
from cpas.design.items import SiteDesign, StreamDesign
from cpas.design.streams import old_outfall_of, outfall_of, sludge_emits, stream_label, streams_of
from poa.figures import Box

_DIGESTER = "digester"


def metering_points(site: SiteDesign) -> Iterator[MeteringPoint]:
    streams = streams_of(site)
    for stream in streams:
        text = f"Flow and COD of {stream_label(stream)}, at the digester's inlet"
        yield MeteringPoint(f"W{stream.slot}", stream.ref, text)
    if streams:
        yield MeteringPoint("D1", "digested", "COD leaving the digester")
    if any(stream.open_stage for stream in streams):
        yield MeteringPoint("D2", "discharged", "COD at discharge")
    if any(sludge_emits(stream.sludge_site) for stream in streams):
        yield MeteringPoint("S", "sludge", "Sludge taken away, dry weight")


def draw_baseline(sketch: Sketch, site: SiteDesign) -> list[str]:
    emitting = []
    for stream in streams_of(site):
        treatment, system = f"treatment:{stream.baseline_treatment}", SYSTEMS[stream.baseline_treatment]
        sketch.box(_source(stream))
        sketch.box(
            Box(treatment, system.label, [_mcf(system), f"COD removed: {stream.baseline_removed_percent:g}%"])
        )
        sketch.arrow(stream.ref, treatment)
        sketch.arrow(treatment, _discharge(sketch, stream.baseline_discharge, old_outfall_of(stream)))
        emitting += [treatment] if system.mcf.value else []
    return emitting


def draw_project(sketch: Sketch, site: SiteDesign) -> list[str]:
    streams = streams_of(site)
    for stream in streams:
        removed = 1 - stream.cod_digested_mg_l / stream.cod_in_mg_l
        sketch.box(_source(stream))
        sketch.box(Box(_DIGESTER, "Digester", [f"COD removed: {percent(round(removed, 2))}"]))
        sketch.arrow(stream.ref, _DIGESTER, meters=sketch.meters(stream.ref))
        last, meters = _DIGESTER, sketch.meters("digested")
        if stream.open_stage:
            stage, system = f"stage:{stream.open_stage}", SYSTEMS[stream.open_stage]
            sketch.box(Box(stage, system.label, [_mcf(system)]))
            sketch.arrow(last, stage, meters=meters)
            last, meters = stage, sketch.meters("discharged")
        sketch.arrow(last, _discharge(sketch, stream.discharge, outfall_of(stream)), meters=meters)
        sludge, place = f"sludge:{stream.sludge_site}", SLUDGE_SITES[stream.sludge_site]
        sketch.box(Box(sludge, "Sludge", [place.label, _mcf(place)], "other"))
        sketch.arrow(_DIGESTER, sludge, meters=sketch.meters("sludge") if place.mcf.value else ())
    return [_DIGESTER] if streams else []


def _source(stream: StreamDesign) -> Box:
    details = [f"{number(stream.m3_per_year)} m³ a year", f"COD {number(stream.cod_in_mg_l)} mg/l"]
    return Box(stream.ref, stream_label(stream), details, "source")


def _discharge(sketch: Sketch, system: str, outfall: str) -> str:
    key = f"discharge:{system}:{outfall}"
    place = outfall[:1].upper() + outfall[1:] or SYSTEMS[system].label
    sketch.box(Box(key, "Discharge", [place, _mcf(SYSTEMS[system])], "other"))
    return key


def _mcf(pathway: Pathway) -> str:
    return f"MCF {percent(pathway.mcf.value)}"

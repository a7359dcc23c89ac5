"""Wastewater streams in a CPA-DD."""

from collections.abc import Iterable, Iterator

from calculations.defaults.wastewater import SLUDGE_SITES, SYSTEMS, WARM_MONTH_C
from calculations.formatting import listed, number
from cpas.design.items import Item, SiteDesign, StreamDesign
from cpas.design.streams import OPEN_WATER, old_outfall_of, outfall_of, stream_label, streams_of
from cpas.design.wording import in_words
from cpas.design_document.activities import DescribedActivity, Sampled, over_time
from cpas.design_document.subject import Subject
from poa.documents import content as c

_SAMPLE = "send samples to a laboratory, and record each result with its date"
_IN_A_SENTENCE = {
    "aerobic": "a well-run aerobic plant",
    "river": "a river, a lake or land",
    "shallow_lagoon": "an anaerobic lagoon under 2 m deep",
    "overloaded_aerobic": "an overloaded aerobic plant",
    "septic": "a septic system",
    "deep_lagoon": "an anaerobic lagoon over 2 m deep",
    "reactor": "an anaerobic reactor without methane recovery",
}


class DescribedWastewater(DescribedActivity):
    operators_do = {
        "wastewater_flow": "read each stream's meter at the digester's inlet, and record the month's total",
        "cod_in": _SAMPLE,
        "cod_digested": _SAMPLE,
        "cod_out": _SAMPLE,
        "warm_share": "record each month's mean air temperature",
        "sludge": "enter each load's weight and destination on the sludge sheet, and send it with the receipts",
    }

    def origin(self, subject: Subject) -> str:
        return "the wastewater"

    def digestion(self, subject: Subject) -> str:
        streams = _streams(subject)
        stages = _systems(stream.open_stage for stream in streams if stream.open_stage)
        ends = listed(outfall_of(stream) or _IN_A_SENTENCE[stream.discharge] for stream in streams)
        return (
            "In the project, wastewater is metered and flows into a covered digester. "
            + (f"What leaves it passes through {stages}. " if stages else "")
            + f"It is discharged to {ends or 'the outfall'}. "
            "Bacteria in the digester turn part of its organic load, measured as chemical oxygen demand (COD),"
        )

    def baseline(self, subject: Subject) -> str:
        streams = _streams(subject)
        treatment = _systems(stream.baseline_treatment for stream in streams) or "the systems of the design"
        ends = (old_outfall_of(stream) or _IN_A_SENTENCE[stream.baseline_discharge] for stream in streams)
        discharge = listed(ends) or "the outfall"
        return (
            f"Without the CPA, the wastewater would be treated in {treatment} and discharged to {discharge}, and "
            f"no methane would be recovered. The treatment's methane counts only in months averaging above "
            f"{WARM_MONTH_C} °C. No methane from the old plant's sludge is claimed, and none of its electricity."
        )

    def method(self, subject: Subject) -> str:
        return "The organic load is the metered flow times its sampled COD."

    def tables(self, subject: Subject, site: SiteDesign) -> Iterator[c.Block]:
        streams = streams_of(site)
        figures = ("Flow (m³ a year)", "COD in (mg/l)", "After the digester", "At discharge")
        yield c.Table(
            [
                c.Column("Stream", width=2),
                *(c.Column(heading, "right", 1) for heading in figures),
                c.Column("When", width=2),
            ],
            over_time(
                (
                    days,
                    (
                        (stream.ref, [stream_label(stream), *map(number, _figures(stream))])
                        for stream in streams_of(design)
                    ),
                )
                for days, design in subject.dated(site)
            ),
            caption=f"Wastewater that feeds {site.name}",
        )
        yield c.Table(
            [
                c.Column(heading)
                for heading in ("Stream", "Before the project", "After the digester", "Sludge")
            ],
            [[stream_label(stream), *_pathways(stream)] for stream in streams],
            caption=f"Treatment of the wastewater at {site.name}",
        )

    def undescribed(self, site: SiteDesign) -> Iterator[tuple[Item, str]]:
        for stream in streams_of(site):
            ends = {
                "reached before the project": (stream.baseline_discharge, stream.baseline_outfall),
                "reaches now": (stream.discharge, stream.outfall),
            }
            if unnamed := listed(when for when, end in ends.items() if end == (OPEN_WATER, "")):
                yield stream, f"{stream_label(stream)}: name the river, lake or land that it {unnamed}."

    def options(self, site: SiteDesign) -> Iterator[tuple[str, str]]:
        for stream in streams_of(site):
            yield in_words("stream", "cod_method", stream.cod_method)
            basis = in_words("stream", "baseline_basis", stream.baseline_basis)[1]
            yield "The COD that the baseline removed comes from", basis

    def sampled(self, subject: Subject) -> Iterator[Sampled]:
        for stream in _streams(subject):
            points = [
                "entering the digester",
                "leaving the digester",
                *["at discharge"] * bool(stream.open_stage),
            ]
            where, is_monthly = f"{stream.name} at {stream.farm.name}", stream.cod_method == "monthly"
            frame = "The days on which it flows" + ", month by month" * is_monthly
            for point in points:
                yield Sampled(f"COD {point}", where, frame, 0.2, size=12 if is_monthly else None)


def _streams(subject: Subject) -> list[StreamDesign]:
    return [stream for site in subject.latest for stream in streams_of(site)]


def _systems(keys: Iterable[str]) -> str:
    return listed(_IN_A_SENTENCE[key] for key in keys)


def _figures(stream: StreamDesign) -> list[float | None]:
    discharged = stream.cod_out_mg_l if stream.open_stage else stream.cod_digested_mg_l
    return [stream.m3_per_year, stream.cod_in_mg_l, stream.cod_digested_mg_l, discharged]


def _pathways(stream: StreamDesign) -> list[str]:
    before = (
        f"{SYSTEMS[stream.baseline_treatment].label}, which removed {stream.baseline_removed_percent:g}% of the "
        f"COD. Discharge: {old_outfall_of(stream) or SYSTEMS[stream.baseline_discharge].label.lower()}."
    )
    stage = SYSTEMS[stream.open_stage].label if stream.open_stage else "No further stage"
    after = f"{stage}. Discharge: {outfall_of(stream) or SYSTEMS[stream.discharge].label.lower()}."
    return [before, after, SLUDGE_SITES[stream.sludge_site].label]

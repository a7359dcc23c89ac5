"""Wastewater in the manual."""

from collections.abc import Iterator

from calculations.defaults.wastewater import SLUDGE_SITES, WARM_MONTH_C
from cpas.design.items import SiteDesign
from cpas.design.streams import stream_label, streams_of
from monitoring.plan.activities import InstructedActivity
from monitoring.plan.manual.methods import Method
from monitoring.records.activities.wastewater import COD, FLOW, SLUDGE
from poa.documents import content as c

_SAMPLING = {
    "monthly": "Send its COD results with each month's figures: a month without them earns nothing.",
    "sampled": "Take COD samples spread over the year, and send each report under “Add samples”.",
}


class InstructedWastewater(InstructedActivity):
    methods = {
        FLOW: Method("Wastewater", "Flow meter at the inlet", "All the time; read it daily"),
        **dict.fromkeys(COD, Method("COD", "Laboratory", "As the note below says", is_sampled=True)),
        SLUDGE: Method("Sludge", "Weigh slips", "Each load; total each month"),
    }
    topics = {
        "Wastewater": "Read the meter at the digester's inlet at the same time every day. The month's flow is the "
        "reading at its end less the reading at its start. 1,000 litres is 1 m³. Water that goes round the "
        "digester must not pass this meter.",
        "COD": "COD, or chemical oxygen demand, says how much waste the water carries. Sample each point on the "
        "same working day, picked by chance. "
        "Mix small amounts taken through the shift in a clean bottle, fill it to the top, and "
        "label it with the point and the date. Keep it cold and send it to an accredited laboratory that day, "
        "for the dichromate test. Send the result in mg/l: 1 g/l is 1,000 mg/l. Keep the report.",
        "Sludge": "Weigh each load that leaves, and have a sample tested for dry matter. The dry weight is the "
        "load times its dry matter: 10 t at 20% is 2 t. Write down where each load went. If none left, write 0.",
    }
    daily_entries = "any sludge taken away"
    changes = "drain or pond, or a new place for the sludge"
    inspected = "drains, ponds, sampling points"
    leftover = "sludge"
    leftover_care = (
        "Take it only to the place named for its stream under “What to measure”, and keep each load's weigh slip "
        "and receipt. Do not leave it lying wet on the site: it makes methane again."
    )
    on_removal = (
        "When sludge is taken away",
        "Enter the weight and where the load went on the sludge sheet.",
    )
    load_sheet = ("Stream", "Weight (t)", "Dry matter (%)", "Taken to", "Receipt number", "Initials")

    def spreads_on_soil(self, site: SiteDesign) -> bool:
        return any(stream.sludge_site == "soil" for stream in streams_of(site))

    def notes(self, site: SiteDesign) -> Iterator[c.Block]:
        for stream in streams_of(site):
            text = (
                f"This is stream {stream.slot} on the month's form. {_SAMPLING[stream.cod_method]} "
                f"Its sludge: {SLUDGE_SITES[stream.sludge_site].label.lower()}."
            )
            yield c.Paragraph([c.Bold(f"{stream_label(stream)}. "), text])
        text = (
            f"Send the average air temperature every month. Most credit is earned only in months above "
            f"{WARM_MONTH_C} °C, and a month without a figure counts as cold. Keep offal and manure out of the "
            "digester, and never leave sludge lying wet and without air."
        )
        yield c.Paragraph([c.Bold("To earn credits. "), text])

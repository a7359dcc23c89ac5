"""How each figure is measured: first in an operator's words, then as the methodology declares it."""

import re
from collections import ChainMap
from typing import NamedTuple

from calculations.defaults.animals import DEVELOPED
from calculations.methodologies.declarations import Methodology
from cpas.design.history import burners_for, herds_of
from cpas.design.items import SiteDesign
from cpas.write_up.parameters import symbol_of
from cpas.write_up.places import Practice
from cpas.write_up.practice import MONTHLY_WEIGHINGS, as_applied, is_called_for
from cpas.write_up.unseen import unseen_notes
from monitoring.plan.activities import INSTRUCTED
from monitoring.records.asked import FUEL_COLUMNS
from poa.documents import content as c


class Method(NamedTuple):
    topic: str
    # Shown where the register names no instrument.
    tool: str
    often: str
    is_sampled: bool = False


_DAILY = "Daily; total each month"
_METERED = "All the time; read it daily"
_RATION = "Whenever the ration changes"

METHODS = {
    name: method
    for names, method in [
        ("operating_days", Method("Days run", "Logbook", _DAILY)),
        ("produced_m3 flared_m3 energy_m3 sold_m3", Method("Gas", "Gas meter", _METERED)),
        ("energy_hours", Method("Hours run", "Hour meter", _DAILY)),
        ("gas_temp_c", Method("Gas", "Thermometer", "With each methane reading")),
        ("pressure_kpa", Method("Gas", "Pressure gauge", "With each methane reading")),
        ("methane_percent", Method("Methane", "Methane analyser", "All the time; note each day's average")),
        (
            "electricity_mwh generated_mwh exported_mwh",
            Method("Power", "Electricity meter", "All the time; read it monthly"),
        ),
        (
            " ".join(FUEL_COLUMNS.values()),
            Method("Fuel", "Invoices and logbook", "Each use; total each month"),
        ),
        (
            "manure_trucked_tonnes residue_trucked_tonnes",
            Method("Trucks", "Weigh slips", "Each load; total each month"),
        ),
        ("composted_tonnes", Method("Compost", "Scale or weigh slips", "Each load; total each month")),
        ("ambient_temp_c", Method("Weather", "Thermometer or weather station", "Monthly average")),
        ("effluent_n_mg_l effluent_cod_mg_l", Method("Samples", "Laboratory", "Monthly")),
        ("animals", Method("Animals", "Stock book", "Daily; average each month")),
        ("animals_produced days_alive", Method("Animals", "Stock book", "Each batch; send monthly")),
        ("weight_kg", Method("Weight", "Animal scale", "Monthly")),
        ("manure_dry_tonnes manure_wet_tonnes manure_m3", Method("Manure", "Scale or tank", _DAILY)),
        ("manure_percent storage_percent storage_days", Method("Manure", "Logbook", "Monthly")),
        ("manure_density dry_matter_percent", Method("Samples", "Laboratory", "Yearly, and after a change")),
        ("svs", Method("Organic share", "Laboratory", "Monthly, and other samples as a check")),
        ("gross_energy_mj", Method("Feed", "Feed records", "Daily; average each month")),
        ("digestibility_percent crude_protein_percent", Method("Feed", "Supplier's analysis", _RATION)),
    ]
    for name in names.split()
}

_TOPICS = {
    "Days run": "Count the days on which the digester was fed and worked. Note each stoppage and its cause.",
    "Hours run": "Read the hour meter of the engine or boiler every day, and write down how long it ran. With "
    "more than one, count the hours in which any ran. Send the gas to the flare whenever none is running.",
    "Gas": "Read each meter at the same time every day. The month's gas is the reading at its end less the reading "
    "at its start. Send the figure as the meter gives it: Kraal does any converting. Read temperature and "
    "pressure, if asked for, beside the gas meter.",
    "Methane": "Use an analyser that measures methane itself; a figure worked out from carbon dioxide is not "
    "allowed. Measure close to a gas meter, and on the same gas: {basis}. From a continuous analyser, "
    "write down the day's average that it has recorded, not what its display shows at that moment. Send the average "
    "of the month's days, and keep its record. If it records no averages, tell the office: spot readings need "
    "another plan.",
    "Power": "Read the meter on the last day of the month, and take away last month's reading. 1,000 kWh is 1 MWh. "
    "Keep the invoice or the buyer's receipt.",
    "Fuel": "Write down all fuel burnt for the project, each kind apart. Keep the invoices.",
    "Trucks": "Write down the date, the farm or field, and the weight of each load.",
    "Compost": "Weigh the digestate, wet, as it goes into the composting. Write down the date and weight of each load.",
    "Weather": "Take the month's average air temperature from the record named in the table, and from no other. "
    "Keep a copy of it.",
    "Animals": "Count each herd apart, leaving out dead animals. Add the daily counts and divide by the days in the "
    "month. For animals raised in batches, note how many left and how many days each stayed. Also write down "
    "animals bought, born, sold and dead, and the feed used: the office checks your counts against them.",
    "Weight": "Each month, weigh at least {weighings} animals of each herd, picked by chance. Do not pick the biggest "
    "or the easiest to catch. Write each weight in your book, and send the average with the month's figures. As a "
    "check, weigh at least {weighings} others from each herd, spread over the year, and send those single weights "
    "under “Add samples”.",
    "Manure": "Keep each farm and each kind of animal apart. Write down how much went to the digester and how much "
    "went anywhere else, and the days on which it was collected and fed in.",
    "Feed": "Write down the feed given to each herd, and keep the supplier's analysis of each ration.",
    "Samples": "Mix the material well, fill a clean jar, and close it. Label it with the farm, the herd and the "
    "date. Keep it cool and send it to the laboratory at once. Keep the report.",
    "Organic share": "This is also called specific volatile solids, or SVS. Send the laboratory well-mixed samples "
    "of each herd's manure, and ask it to test them by annex 2 of the CDM methodology AM0073 and to say so in "
    "its report. In outline, such a test dries a sample, burns it to ash, and takes the share of the dry weight "
    "that burnt away. This manual does not reproduce the annex: the laboratory must work from its text.",
}
_FROM_SAMPLES = {"Methane", "Weight", "Samples", "Organic share"}


def base_column(name: str) -> str:
    """A second or third route's column is measured as the first one's is."""
    return re.sub(r"_\d$", "", name)


def method_of(column: str) -> Method:
    known = ChainMap(METHODS, *(dict(activity.methods) for activity in INSTRUCTED.all()))
    return known[base_column(column)]


def how_to_measure(needed: set[str], rules: Methodology | None = None) -> c.Section:
    methods = [method_of(name) for name in needed]
    topics = {method.topic for method in methods}
    texts = _TOPICS | {
        topic: text for activity in INSTRUCTED.all() for topic, text in activity.topics.items()
    }
    basis = "both wet, never dried" if rules and rules.wet_basis_methane else "both wet, or both dried"
    filled = {"basis": basis, "weighings": MONTHLY_WEIGHINGS}
    blocks: list[c.Block] = [
        c.Paragraph([c.Bold(f"{topic}. "), text.format_map(filled)])
        for topic, text in texts.items()
        if topic in topics
    ]
    if topics & _FROM_SAMPLES or any(method.is_sampled for method in methods):
        text = (
            "Where a figure comes from samples, there must be enough to be 90% sure that their average is within "
            "10% of the truth. This is called 90/10. Send every result, and the office will say if more are needed."
        )
        blocks.append(c.Note(text, title="How many samples"))
    return c.Section("How to measure", blocks or [c.Paragraph("This follows from the design of the sites.")])


def declared_parameters(rules: Methodology, designs: list[SiteDesign], needed: set[str]) -> c.Section:
    """Leaves out the parameters that no site here has a use for."""
    if any(burners_for(site, "flare") for site in designs):
        needed = needed | {"flare_efficiency_percent"}
    has_trucks = any(site.transport for site in designs)
    applies = {
        "developed_values": any(herd.region in DEVELOPED for site in designs for herd in herds_of(site)),
        "truck_load": has_trucks,
        "distance": has_trucks,
    }
    practice = Practice(rules, designs, values=(), is_reported=False)
    parameters = (as_applied(declared, practice) for declared in rules.parameters if declared.monitored)
    rows: list[list[c.Text]] = [
        [
            [
                symbol_of(parameter),
                f" ({parameter.unit})" * (parameter.unit != "text"),
                f"\n{parameter.description}",
            ],
            parameter.frequency,
            parameter.method,
            parameter.qa_qc or "–",
        ]
        for parameter in parameters
        if is_called_for(parameter, designs)
        and (not parameter.columns or needed.intersection(parameter.columns))
        and applies.get(parameter.key, True)
    ]
    headings = (("Parameter", 3), ("How often", 2), ("Method", 4), ("Quality control", 3))
    lead = (
        f"For the office and the verifier: the parameters of {rules.full_name}, as they are monitored here."
    )
    table = c.Table([c.Column(text, width=width) for text, width in headings], rows)
    return c.Section(
        "The monitored parameters", [c.Paragraph(lead), *unseen_notes(rules), table], new_page=True
    )

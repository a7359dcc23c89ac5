"""One site's chapter: its diagram, what is recorded there, and with which instruments."""

from collections.abc import Iterator
from datetime import date

from calculations.formatting import counted, day, listed, number
from calculations.methodologies.declarations import Methodology
from calculations.tools.flaring import ENCLOSED_FLARES
from calculations.tools.sampling import samples_needed
from cpas.design.activities import ACTIVITIES, sources_of
from cpas.design.diagrams import metering_points, project_diagram
from cpas.design.flares import allowed_tool
from cpas.design.history import USES, burners_for, herd_label, herds_of
from cpas.design.items import HerdDesign, SiteDesign
from cpas.design.models import CPA, Burner
from cpas.write_up.practice import DRY_MATTER_SPREAD
from monitoring.instruments.models import Instrument, Measures
from monitoring.instruments.points import columns_read, points_of
from monitoring.instruments.register import standing
from monitoring.plan.activities import INSTRUCTED
from monitoring.plan.manual.methods import method_of
from monitoring.plan.manual.organisation import NOT_NAMED, Role, Team, holder
from monitoring.records.activities import sampled_columns
from monitoring.records.asked import GAS_COLUMNS, asked_of_herd, asked_of_site, handling_columns
from monitoring.records.columns import ALL_COLUMNS
from poa.documents import content as c

# Where power earns credits, these are logged as the power used on the site is.
_SOLD_POWER = ("generated_mwh", "exported_mwh")
# Their dry matter multiplies the whole baseline.
_WEIGHED_WET = frozenset({"manure_wet_tonnes", "manure_m3"})
_DRY_MATTER_SAMPLES = samples_needed(1, DRY_MATTER_SPREAD)


def instruments_by_site(cpa: CPA, on: date) -> dict[int, list[Instrument]]:
    found: dict[int, list[Instrument]] = {}
    in_use = standing().filter(site__cpa=cpa).exclude(installed_to__lt=on)
    for instrument in in_use.select_related("burner").prefetch_related("calibrations"):
        found.setdefault(instrument.site_id, []).append(instrument)
    return found


def _site_columns(site: SiteDesign, rules: Methodology) -> list[str]:
    """What a logger or samples supply is optional in a monthly record, but must still be measured."""
    columns = asked_of_site(site, rules).needed
    columns += [GAS_COLUMNS[USES[burner.kind]] for burner in site.burners if burner.logged]
    if site.methane_method == "sampled":
        columns.append("methane_percent")
    columns += ["energy_hours"] * bool(burners_for(site, "energy"))
    columns += sampled_columns(site, rules)
    if rules.uses("land"):
        columns += ["ambient_temp_c", "effluent_n_mg_l", "effluent_cod_mg_l"]
    return list(dict.fromkeys(columns))


def _herd_columns(herd: HerdDesign, rules: Methodology) -> list[str]:
    return list(dict.fromkeys([*asked_of_herd(herd, rules).needed, *handling_columns(herd, rules)]))


def needed_columns(site: SiteDesign, rules: Methodology) -> set[str]:
    of_herds = (name for herd in herds_of(site) for name in _herd_columns(herd, rules))
    return {*_site_columns(site, rules), *of_herds}


def site_section(
    site: SiteDesign, rules: Methodology, instruments: list[Instrument], team: Team
) -> c.Section:
    feedstock = ACTIVITIES.main(rules).feedstock
    about = [f"It takes {feedstock} from {listed(farm.name for farm in site.farms) or 'no farm yet'}."]
    for role, work in ((Role.OPERATION, "Run by"), (Role.MONITORING, "Measuring and sending the figures")):
        if (who := holder(team, role, site.id)) != NOT_NAMED:
            about.append(f"{work}: {who}.")
    blocks: list[c.Block] = [c.Paragraph(" ".join(about))]
    if sources_of(site, rules):
        tags = "; ".join(f"{point.tag}: {point.text}" for point in metering_points(site, rules))
        blocks += [
            c.Figure(project_diagram(site, rules), f"{feedstock.capitalize()}, gas and meters at {site.name}")
        ]
        blocks += [c.Paragraph(f"{tags}.")] if tags else []
    blocks.append(_readings("At the digester", _site_columns(site, rules), site, instruments))
    blocks += _notes(site, rules)
    blocks += [note for activity in INSTRUCTED.of(site, rules) for note in activity.notes(site)]
    for herd in herds_of(site):
        own = [instrument for instrument in instruments if instrument.farm_id in (None, herd.farm.id)]
        blocks.append(_readings(f"Herd: {herd_label(site, herd)}", _herd_columns(herd, rules), site, own))
    blocks.append(_instruments(site, rules, instruments))
    return c.Section(site.name, blocks)


def _readings(caption: str, columns: list[str], site: SiteDesign, instruments: list[Instrument]) -> c.Table:
    rows = []
    for name in columns:
        column, method = ALL_COLUMNS[name], method_of(name)
        used = [
            str(instrument)
            for instrument in instruments
            if name in columns_read(instrument, instrument.burner.kind if instrument.burner else None)
        ]
        often = method.often
        if name in _SOLD_POWER and site.energy_uses:
            often = method_of("on_site_mwh").often
        if name == "dry_matter_percent" and not _WEIGHED_WET.isdisjoint(columns):
            often = f"Monthly, and at least {_DRY_MATTER_SAMPLES} other samples a year as a check"
        if name == "methane_percent" and site.methane_method == "sampled":
            often = "Spot readings spread over the year; the office says how many"
        tool = site.temperature_source if name == "ambient_temp_c" else method.tool
        rows.append([f"{column.label} ({column.unit})", "\n".join(used) or tool, often, method.topic])
    headings = (("What", 3), ("With what", 2.5), ("How often", 2.7), ("Under “How to measure”", 1.9))
    return c.Table([c.Column(text, width=width) for text, width in headings], rows, caption=caption)


def _notes(site: SiteDesign, rules: Methodology) -> Iterator[c.Paragraph]:
    for flare in burners_for(site, "flare"):
        limits = [
            f"{label} {number(low)} to {number(high)} {unit}"
            for label, low, high, unit in (
                ("temperature", flare.temp_low_c, flare.temp_high_c, "°C"),
                ("gas flow", flare.flow_low_m3h, flare.flow_high_m3h, "m³/h"),
            )
            if low is not None and high is not None
        ]
        watched = "flame, temperature and gas flow" if flare.kind in ENCLOSED_FLARES else "flame"
        step = "minute" if allowed_tool(flare, rules) == Burner.Tool.BY_MINUTE else "hour"
        text = (
            f"Log its {watched} at least once every {step}; the flame is seen by the flare's own detector. "
            "Time missing from a log counts as not burning."
        )
        if not flare.logged:
            text += (
                " A month without a log departs from the plan. Fill in the flare's daily sheet at the back:"
                " in a month with neither, its gas counts as unburnt, and is charged."
            )
        if limits:
            text += f" Keep it inside the maker's limits: {', '.join(limits)}."
        yield c.Paragraph([c.Bold(f"{flare.name}. "), text])
    if site.land_measured and rules.uses("land"):
        text = "Weigh every batch that goes to land, have a sample tested for nitrogen, and give each its own entry."
        yield c.Paragraph([c.Bold("Digestate. "), text])


def _accuracy(instrument: Instrument) -> str:
    if instrument.measures == Measures.METHANE:
        return f"±{counted(instrument.accuracy_percent, 'percentage point')}"
    return f"±{number(instrument.accuracy_percent)}% of the reading"


def _instruments(site: SiteDesign, rules: Methodology, instruments: list[Instrument]) -> c.Table:
    rows: list[list[c.Text]] = []
    for point in points_of(site, rules):
        serving = [instrument for instrument in instruments if point.is_served_by(instrument)]
        rows += [
            [
                point.label,
                str(instrument),
                _accuracy(instrument),
                counted(instrument.interval_months, "month"),
                day(instrument.due_on),
            ]
            for instrument in serving
        ] or [[point.label, c.Bold("None registered yet"), "–", "–", "–"]]
    headings = ("Measures", "Make and serial number", "Accuracy", "Calibrate every", "Next due")
    return c.Table([c.Column(text) for text in headings], rows, caption=f"Instruments at {site.name}")

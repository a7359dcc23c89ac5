"""The boundary, the options chosen, and why each default suits the sites."""

from collections.abc import Iterator

from calculations.defaults.animals import ANIMALS, DEVELOPED, REGIONS
from calculations.defaults.countries import USUAL_HOST, country_named
from calculations.defaults.ipcc2019 import ZONES
from calculations.expressions.nodes import Input
from calculations.formatting import listed, number, percent
from calculations.methodologies.declarations import Methodology, Parameter
from cpas.design.digestate import composts, gas_is_unknown
from cpas.design.flares import allowed_tool, within_limits
from cpas.design.history import burners_for, rated_kw
from cpas.design.items import BurnerDesign, SiteDesign, given
from cpas.design.wording import in_words
from cpas.design_document.activities import DESCRIBED
from cpas.design_document.subject import Subject
from cpas.write_up.flares import efficiency_without_a_log
from cpas.write_up.lines import place_of
from poa.documents import content as c
from poa.evidence.models import Evidence

_SCALED = (
    "The published solids are those of an animal of this weight. An animal's feed, and so its solids, follow its "
    "weight, so the methodology scales them by the site's own. Reports take the weights that are monitored."
)
_GRID_FIXED = "It is fixed ex ante, and has not been worked out again from later data."
_GRID_MONITORED = (
    "The estimate uses it throughout. A report takes the factor that is entered for its year; if none is, it takes "
    "this one, and lists that as a temporary deviation with its tonnes."
)


def sources_and_gases(subject: Subject) -> c.Table:
    keys = set().union(*(calculation.keys for calculation in subject.calculations))
    # A monitored month can fall back on the rated power, even where the estimate expects none to be drawn.
    if any(site.supply != "own" and rated_kw(site) for site in subject.stages):
        keys.add("electricity.rated_mw")
    rows: list[list[c.Text]] = [
        [row.side.capitalize(), row.source, row.gas, c.Bold("Yes") if row.included else "No", row.reason]
        for row in subject.rules.boundary_for(keys)
    ]
    widths = {"Side": 2, "Source": 4.5, "Gas": 1.2, "Included": 2, "Reason": 9}
    return c.Table(
        [c.Column(name, width=width) for name, width in widths.items()], rows, caption="Sources and gases"
    )


def against_the_generic_cpa(subject: Subject) -> list[c.Block]:
    rules = subject.rules
    if rules.activity != "manure" or rules.uses("baseline_energy") or rules.energy:
        return []
    text = (
        f"The generic CPA (its section B.3) also lists electricity generation in the baseline. {rules.name} has no "
        "equation for that source: displaced power is credited only under a Type I methodology, and this CPA applies "
        "none. Leaving it out lowers the baseline. The CO₂ from burning biogas is biogenic, so of an engine's or "
        "boiler's CO₂ only that from fossil fuel is counted."
    )
    return [c.Paragraph(text)]


def flare_options(subject: Subject) -> c.Table:
    rows = [
        [
            f"{flare.name} at {site.name}",
            in_words("burner", "kind", flare.kind)[1],
            _flare_option(flare, subject.rules),
        ]
        for site in subject.latest
        for flare in burners_for(site, "flare")
    ]
    columns = [
        c.Column("Flare", width=2),
        c.Column("Type", width=1.5),
        c.Column("Option for its efficiency", width=6),
    ]
    return c.Table(columns, rows, caption="Flare efficiency", empty="The design has no flare.")


def _flare_option(flare: BurnerDesign, rules: Methodology) -> str:
    rule = within_limits(flare, allowed_tool(flare, rules))
    tool = in_words("burner", "tool", rule.tool)[1].lower()
    logged = "flame, temperature and flow" if rule.enclosed else "flame and flow"
    text = (
        f"The default of the flaring tool ({tool}): {percent(rule.best_efficiency)} at best, judged from a log of "
        f"{logged} that is due from the first day of crediting."
    )
    limits = flare.temp_low_c, flare.temp_high_c, flare.flow_low_m3h, flare.flow_high_m3h
    if flare.kind != "open" and None not in limits:
        text += " The maker's limits are {} to {} °C and {} to {} m³/h.".format(*map(number, limits))
    if rule.tool == 4 and flare.kind == "enclosed":
        text += " It is entered as more than 10 diameters high, so the 80% for a low flare does not apply."
    if rule.tool == 1:
        text += (
            " This is the version that the programme's generic CPA names."
            if rules.activity == "manure" and rules.scale == "small"
            else " The design keeps this version, although version 04.0 has superseded it."
            if rules.scale == "small"
            else f" This is the version of the tool that goes with {rules.name}."
        )
    if rule.enclosed:
        text += (
            "\nThe plan needs no exhaust test in a monitoring period. If one is made, it can lower the default"
            + (
                ". Two in a year, six months apart, replace it by their mean less 0.05."
                if rule.tool == 4
                else ", but not raise it."
            )
        )
    if flare.logged:
        return f"{text}\nTime without a log earns nothing."
    if (entered := efficiency_without_a_log(flare, rules)) is not None:
        shown = flare.evidence_shows.rstrip(".") or "The design does not give its date and result"
        return (
            f"{text}\nA month with a total but no log is a temporary deviation, not an option. It takes "
            f"{number(entered)}% only if it is accepted with the flare's own records, and is reported with its "
            f"tonnes. Evidence: {Evidence.objects.get(pk=given(flare.evidence_id)).name}. {shown}."
        )
    return f"{text}\nA month with only a total takes 0."


def why_no_leakage(subject: Subject) -> list[c.Block]:
    keys = set().union(*(calculation.keys for calculation in subject.calculations))
    if any(row.side == "leakage" for row in subject.rules.boundary_for(keys)):
        return []
    text = (
        "Leakage is 0, as no source outside the boundary is counted under this methodology. Gas that escapes from "
        "the digester is a project emission."
    )
    return [c.Paragraph(text)]


def options(subject: Subject) -> c.Table:
    rules = subject.rules
    rows = []
    for site in subject.latest:
        chosen = [
            in_words("site", name, getattr(site, name)) for name in ("methane_method", "gas_basis", "supply")
        ]
        leakage = (
            site.leakage if site.leakage in rules.leak_fractions and not gas_is_unknown(site, rules) else ""
        )
        way = _leakage_class(site, leakage, rules) if leakage else f"The default of {rules.name}"
        chosen.append(("Leakage from the digester", way))
        if site.digestate in rules.digestate_fractions:
            chosen.append(("Digestate is", site.digestate.capitalize()))
        if composts(site, rules):
            chosen.append(("Digestate composted", "Weighed each month"))
        if composts(site, rules) or rules.digestate_fractions.get(site.digestate):
            side = "Project emissions, inside the boundary" if site.digestate_on_site else "Leakage"
            chosen.append(("Emissions from digestate count as", side))
        chosen += [option for activity in DESCRIBED.of(site, rules) for option in activity.options(site)]
        rows += [(label, value, site.name) for label, value in chosen]
    merged = [
        [*choice, listed(name for *other, name in rows if tuple(other) == choice)]
        for choice in sorted({(label, value) for label, value, _ in rows})
    ]
    return c.Table(
        [c.Column("Choice"), c.Column("Option"), c.Column("Sites")], merged, caption="Options chosen"
    )


def _leakage_class(site: SiteDesign, leakage: str, rules: Methodology) -> str:
    built = f"The digester ({site.model})" if site.model else "The digester"
    source, kind = rules.leak_source or "the methodology", rules.leak_classes.get(leakage, leakage)
    return f"A share of the methane produced, by {source}. {built} is in this class: {kind}"


def why_it_suits(subject: Subject, parameter: Parameter) -> list[tuple[c.Text, c.Text]]:
    """A row for a parameter that takes a default. An override gives its own reason beside its value."""
    lines = (line for working in subject.workings for line in parameter.lines_in(working.trace))
    sources = [line.source for line in lines if isinstance(line, Input) and line.source.kind == "default"]
    tables = dict.fromkeys(source.ref.partition(":")[2].partition("/")[0] for source in sources)
    named = [table for table in tables if table] or tables
    reasons = dict.fromkeys(reason for table in named for reason in _reasons(subject, parameter, table))
    rows: list[tuple[c.Text, c.Text]] = [("Why the default suits", " ".join(reasons))] if reasons else []
    if reasons and parameter.key in ("default_solids", "potential"):
        fed = (f"{site.name}: {site.rations or 'not assessed against the feed.'}" for site in subject.latest)
        rows.append(("Its fit to the feed at the site", "\n".join(fed)))
    if parameter.key == "default_weight" and (scaled := list(_scaling(subject, parameter))):
        rows.append(("Why the solids are scaled", " ".join([_SCALED, *scaled])))
    return rows


def _scaling(subject: Subject, default_weight: Parameter) -> Iterator[str]:
    """Of each herd, as it is first designed."""
    own = next(parameter for parameter in subject.rules.parameters if parameter.key == "weight")
    told = set()
    for working in subject.workings:
        weights = {line.scope: line.value for line in own.lines_in(working.trace)}
        for line in default_weight.lines_in(working.trace):
            herd = (working.label, *place_of(line, working.trace.months)[:1])
            if line.scope in weights and herd not in told:
                told.add(herd)
                weight, source = weights[line.scope], working.figures_source.rstrip(".") or "the design"
                yield (
                    f"{herd[-1]}: {number(weight)} kg ({source}) against {number(line.value)} kg, so "
                    f"{number(weight / line.value, 2)} times the default solids."
                )


def _reasons(subject: Subject, parameter: Parameter, table: str) -> Iterator[str]:
    programme = subject.programme
    if table == "mcf":
        yield "It is the IPCC's value for the system in the design, at the site's annual mean temperature."
        climates: dict[tuple[float, str], list[str]] = {}
        for site in subject.latest:
            climates.setdefault((site.temperature_c, site.temperature_source), []).append(site.name)
        for (mean, source), names in climates.items():
            yield f"At {listed(names)} that is {number(mean)} °C ({source})."
    elif table == "mcf_2019":
        zones = (
            f"{site.name}: {ZONES[site.climate_zone].label.lower()}"
            for site in subject.latest
            if site.climate_zone
        )
        yield f"It is the IPCC's 2019 value for the system, in the site's climate zone ({'; '.join(zones)})."
    elif table == "livestock_2019":
        yield "It is the IPCC's 2019 value for the animal, at the region and productivity in the herd's design."
    elif table in ("livestock", "nitrogen_excretion"):
        for animal, region in dict.fromkeys((herd.animal, herd.region) for herd in subject.herds):
            where = f"{REGIONS[region]}{_standing_of(subject, region)}"
            yield f"{ANIMALS[animal].label} take the value that the table gives for {where}."
    elif table == "gwp":
        if any(change.gwp_rule for change in subject.cpa.regimes.changes):
            yield "It goes by date, as section A gives under “Standard and host Party”."
        else:
            yield f"The programme's setting is: {programme.get_gwp_rule_display().lower()}."
    elif table == "anaerobic_units":
        yield "It is published for this kind of stage, and is the end of its range that credits less."
    elif table in ("n2o_direct", "n_volatilisation", "nitrogen_retention"):
        yield "It is the IPCC's value for the listed animal and manure system that are nearest to the design's."
    elif parameter.key in ("baseline_wastewater_mcf", "project_wastewater_mcf", "sludge_factors"):
        yield "It is the published value for the kind of system or disposal site in the design, and its depth."
    elif table == "soil_n2o":
        yield "It is the IPCC's factor for soils and water in any region."
    elif table == "fuels":
        yield "It is the IPCC's value for the fuel in the design, at the bound that credits less."
    elif parameter.key in ("grid_factor", "export_factor", "displaced_grid_factor"):
        yield (
            f"It describes the power pool's grid, and is the value that the programme's generic CPA adopts for "
            f"{programme.host_country}. Its source is {country_named(USUAL_HOST).grid_study}."
        )
        yield _GRID_MONITORED if parameter.monitored else _GRID_FIXED
    elif parameter.monitored and parameter.columns:
        yield "The estimate uses it because nothing has been measured yet. Reports follow the method above."
    else:
        yield "The methodology or its tool offers it for any site, and the design has no value of its own."


def _standing_of(subject: Subject, region: str) -> str:
    if region in DEVELOPED:
        return ", under the four conditions for a developed country's values in section F"
    if region == subject.programme.region:
        return f", the IPCC's region for {subject.programme.host_country}"
    return ", the region chosen for the herd in the design"

"""Section B: the methodology as this CPA applies it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from calculations.engine import Calculation, calculate
from calculations.formatting import listed, number, span, tonnes
from calculations.methodologies.ams_i.conditions import MOST_ELECTRIC_MW, MOST_THERMAL_MW
from calculations.methodologies.declarations import Parameter
from cpas.design.confirmations import confirmations_of, confirmed_keys
from cpas.design.diagrams import baseline_diagram
from cpas.design_document import plan
from cpas.design_document.ex_post import equations_of
from cpas.design_document.parts import choices, monitoring, standard
from cpas.design_document.parts.description import as_designed, narrated, plant_before
from cpas.design_document.subject import Subject
from cpas.write_up.equations import Equations
from cpas.write_up.lines import adjustment_in
from cpas.write_up.parameters import Row, parameter_tables
from cpas.write_up.plant import sectoral_scopes, tools_of
from cpas.write_up.unseen import unseen_notes
from poa.documents import content as c

_WHICH_FORM = (
    "These are the equations of the estimate and of the monitoring reports. Where one has a form with an m, reports "
    "use that form whenever they have its terms, and always for the minimum. If a month's record lacks one source's "
    "figures, that source has no baseline, and only the others' designed share of the gas and energy is credited."
)
_EMISSIONS = {"baseline": "Baseline emissions", "project": "Project emissions", "leakage": "Leakage"}


def section(subject: Subject) -> c.Section:
    rules, confirmed = subject.rules, confirmed_keys()
    year, worked = subject.worked_year
    as_monitored = calculate(worked.case | {"ex_ante": False})
    equations = equations_of(subject)
    baselines = (
        c.Figure(baseline_diagram(site, rules), f"The baseline at {site.name}, {as_designed(subject, site)}")
        for site in subject.latest
    )
    fixed = parameter_tables(
        rules,
        subject.workings,
        monitored=False,
        confirmed=confirmed,
        extra_rows=partial(choices.why_it_suits, subject),
        sites=subject.stages,
    )
    introduction = f"The calculation is worked here for {year.site.name}, {span(*year.span)}."
    return c.Section(
        "Application of the methodology",
        [
            c.Section(
                "Reference",
                [
                    c.Paragraph(_reference(subject)),
                    c.Bullets(tools_of(rules, subject.stages)),
                    *unseen_notes(rules, confirmations_of(rules)),
                ],
            ),
            c.Section(
                "Sources and gases",
                [
                    choices.sources_and_gases(subject),
                    *choices.against_the_generic_cpa(subject),
                    *choices.why_no_leakage(subject),
                    choices.flare_options(subject),
                ],
            ),
            narrated(subject, "baseline", plant_before(subject), *baselines),
            narrated(
                subject,
                "choices",
                choices.options(subject),
                c.Section("Equations", [c.Paragraph(_WHICH_FORM), *equations.listed()]),
            ),
            c.Section("Parameters fixed ex ante", fixed),
            c.Section(
                "Ex-ante calculation",
                [
                    c.Section(
                        "A worked year",
                        [c.Paragraph(introduction), *equations.worked(worked.calculation.trace)],
                    ),
                    c.Section(
                        "The limit that applies ex post",
                        [*_limit(equations, as_monitored), *_adjusted_year(subject, equations, as_monitored)],
                    ),
                ],
            ),
            c.Section("Summary by year", list(_summary(subject))),
            c.Section("Monitored parameters", _monitored(subject, confirmed)),
            c.Section("Sampling", monitoring.sampling(subject)),
            narrated(subject, "organisation", *monitoring.rules(subject)),
        ],
    )


def _reference(subject: Subject) -> str:
    rules = subject.rules
    text = f"The CPA applies {rules.name}, “{rules.title}”, a {rules.scale}-scale methodology"
    text += f" that credits at most {number(rules.yearly_cap)} tCO₂e a year." if rules.yearly_cap else "."
    if rules.energy:
        parts = listed(f"{part.name}, “{part.title}”" for part in rules.energy)
        text += (
            f" Power and heat are claimed under {parts}, with a limit of their own: {MOST_ELECTRIC_MW} MW electric, "
            f"or {MOST_THERMAL_MW} MW thermal."
        )
    if not rules.credits_methane:
        text += f" They are claimed alone, so {rules.name} gives only the project's emissions."
    if len(subject.cpa.rules_within(subject.cpa.credited_span)) > 1:
        text += f" Its versions are: {standard.versions_text(subject.cpa)}."
    return f"{text} The sectoral scope is {sectoral_scopes([rules])}. The CPA applies these tools:"


def _limit(equations: Equations, as_monitored: Calculation) -> Iterator[c.Block]:
    yield c.Paragraph(
        "The estimate is not limited by metered gas, but every monitoring report is: it takes the lower of the two "
        "sides below, on the totals of each site and calendar year. They are worked here for the same year, as "
        "if the meters read exactly the gas that is expected."
    )
    yield from equations.limit(as_monitored.trace)
    yield c.Note(as_monitored.outcome.explanation, warning=as_monitored.outcome.limit == "metered")


def _adjusted_year(subject: Subject, equations: Equations, worked: Calculation) -> Iterator[c.Block]:
    """The first year with a downward adjustment, unless the year that is worked has one."""
    adjusted = (year for year in subject.typical_years if adjustment_in(year.estimate.calculation.trace))
    if not adjustment_in(worked.trace) and (year := next(adjusted, None)):
        yield c.Paragraph(
            f"The downward adjustment is taken off after the minimum. Here it is for {year.site.name}, "
            f"{span(*year.span)}."
        )
        yield from equations.limit(calculate(year.estimate.case | {"ex_ante": False}).trace)


def _summary(subject: Subject) -> Iterator[c.Block]:
    table = subject.table
    parts = {"methane": "From methane", "energy": "From power and heat"} if subject.rules.energy else {}
    terms = {**_EMISSIONS, **parts, "reductions": "Emission reductions"}
    amounts = {heading: [getattr(row, name) for row in table.rows] for name, heading in terms.items()}
    taken = [
        math.fsum(adjustment_in(site.estimate.calculation.trace) for site in row.sites) for row in table.rows
    ]
    if any(taken):
        emissions = {heading: amounts[heading] for heading in _EMISSIONS.values()}
        amounts = emissions | {"Downward adjustment": taken} | amounts
    rows = [
        [span(*row.span) if row.span.days < 365 else str(row.year)]
        + [tonnes(column[place]) for column in amounts.values()]
        + [number(row.credits, 0)]
        for place, row in enumerate(table.rows)
    ]
    totals = {heading: math.fsum(column) for heading, column in amounts.items()}
    headings = (*amounts, "Credits")
    yield c.Table(
        [c.Column("Year"), *(c.Column(heading, "right") for heading in headings)],
        rows,
        total=["Total", *map(tonnes, totals.values()), number(table.total["credits"], 0)],
        caption="The ex-ante estimate (tCO₂e)",
    )
    averages = (
        (f"Annual average: {heading.lower()}", f"{tonnes(total / table.years)} tCO₂e")
        for heading, total in totals.items()
    )
    yield c.Parameters([("Crediting years", number(table.years)), *averages])
    yield c.Paragraph(
        "Credits are whole tonnes, rounded down, after any negative year is made good"
        + (", and within the yearly limit." if subject.rules.yearly_cap else ".")
    )


def _monitored(subject: Subject, confirmed: set[str]) -> list[c.Block]:
    def extra_rows(parameter: Parameter) -> list[Row]:
        return [
            ("At this CPA", plan.entry_for(subject, parameter)),
            *choices.why_it_suits(subject, parameter),
        ]

    required = tuple(
        replace(parameter, lines=()) if parameter.key == plan.CORRECTION else parameter
        for parameter in plan.required_parameters(subject)
    )
    return [
        c.Paragraph(
            "The values are those of the estimate, and an amount is for 365 days. "
            "A value has a date only if it changes."
        ),
        *parameter_tables(
            replace(subject.rules, parameters=required),
            subject.workings,
            monitored=True,
            confirmed=confirmed,
            extra_rows=extra_rows,
            sites=subject.stages,
            without_values=lambda _: "The estimate needs no value for it.",
        ),
    ]

"""What the CPAs share, printed once: each methodology's equations and sample calculation, and the rules applied."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy

from calculations import totals
from calculations.expressions.latex import with_symbols
from calculations.expressions.nodes import Named
from calculations.expressions.trace import Trace, used_by
from calculations.formatting import listed
from calculations.formatting import span as span_text
from cpas.write_up.equations import Equations, where
from cpas.write_up.plant import sectoral_scopes, tools_of
from cpas.write_up.unseen import unseen_notes
from monitoring.reports import credits
from monitoring.reports.document.building_blocks import Workings, designs_of
from monitoring.reports.snapshot import CpaPart
from poa.documents import content as c

_RULES = [
    "The minimum is taken for each site and year, on totals, so reductions can be less than the baseline less "
    "project emissions and leakage.",
    "Each month is calculated with its own values. In Part II an amount is the months' total, and a rate is their "
    "mean, weighted by days, with the lowest and highest month. Both leave out time without data. Figures are "
    "rounded only for print, so a sum may differ in its last place.",
    "The precision of a sample is half the two-sided Student's t interval, over the mean, with the finite-population "
    "term where there is a population. A target of 90/10 is 10% precision at 90% confidence.",
]
_WITHOUT_DATA = (
    "Time without data earns nothing on either side of the minimum. It bears the project emissions of the design at "
    "full capacity, with the flare at the design's efficiency. Each chapter lists the inputs and the tonnes."
)
_CLAIM = (
    "A CPA claims the sum of its sites' reductions in each vintage, {}less negative amounts brought forward, rounded "
    "down to whole tonnes:"
)


def methodologies(cpas: Sequence[CpaPart], workings: Workings) -> Iterator[c.Section]:
    equations = None
    for name in dict.fromkeys(cpa.methodology for cpa in cpas):
        own = [cpa for cpa in cpas if cpa.methodology == name]
        traces = (_of_a_site(workings[result.id].trace) for cpa in own for _, result in cpa.site_results)
        equations = Equations(traces, equations)
        yield c.Section(
            name,
            [
                *_references(own, workings),
                c.Section(
                    "Equations", equations.listed([cpa.reference for cpa in own for _ in cpa.site_results])
                ),
                c.Section("Sample calculation", _sample(own, workings, equations)),
            ],
        )


def rules_applied(cpas: Sequence[CpaPart], workings: Workings) -> c.Section:
    printed: dict[str, Named] = {}
    users: dict[str, list[str]] = defaultdict(list)
    for cpa in cpas:
        reductions = {result.id: workings[result.id].trace.results["ER"] for _, result in cpa.site_results}
        last = credits.vintages(cpa, reductions)[-1]
        for line in filter(None, (last.cap, last.net, last.credits)):
            printed[latex := with_symbols(line)] = line
            users[latex].append(cpa.reference)

    def caption(latex: str) -> str:
        text = printed[latex].term.description
        text = text if "cap" in latex else text.replace(" within the limit,", "")
        return text if len(users[latex]) == len(cpas) else f"{text}: {listed(users[latex])}"

    order = [totals.CAP, totals.NET, totals.CER]
    equations = [
        c.Equation(latex, caption=caption(latex))
        for latex in sorted(printed, key=lambda latex: order.index(printed[latex].term))
    ]
    used = {part.term.symbol: part.term for line in printed.values() for part in used_by(line)}
    key = where(
        used[symbol] for symbol in used if symbol not in {line.term.symbol for line in printed.values()}
    )
    has_gaps = any(workings[result.id].without_data for cpa in cpas for _, result in cpa.site_results)
    claim = _CLAIM.format("within any yearly limit, " * any(cpa.yearly_cap for cpa in cpas))
    rules = [*_RULES, *[_WITHOUT_DATA] * has_gaps, claim]
    return c.Section("Rules for every CPA", [c.Bullets(rules), *equations, key])


def _of_a_site(trace: Trace) -> Trace:
    """The limit and the rounding are the CPA's, and are left to the rules for every CPA."""
    shown = copy(trace)
    shown.lines = [line for line in trace.lines if line.term not in (totals.CAP, totals.CER)]
    return shown


def _references(cpas: Sequence[CpaPart], workings: Workings) -> list[c.Block]:
    versions = [cpa.rules for cpa in cpas]
    users: dict[str, list[str]] = defaultdict(list)
    for cpa in cpas:
        for part in cpa.rules.energy:
            users[f"{part.name}: {part.title}"].append(cpa.reference)
    parts = [part + f" (only {listed(own)})" * (len(own) < len(cpas)) for part, own in users.items()]
    tools = dict.fromkeys(tool for cpa in cpas for tool in tools_of(cpa.rules, designs_of(cpa, workings)))
    facts = [
        ("Title", versions[0].title),
        ("With", "\n".join(parts)),
        ("Sectoral scope", sectoral_scopes(versions)),
        ("Tools", "\n".join(tools)),
        ("Applied by", ", ".join(cpa.reference for cpa in cpas)),
    ]
    notes = dict.fromkeys(note for cpa in cpas for note in unseen_notes(cpa.rules, cpa.confirmations))
    return [c.Parameters([(label, text) for label, text in facts if text]), *notes]


def _sample(cpas: Sequence[CpaPart], workings: Workings, equations: Equations) -> list[c.Block]:
    cpa, site, sample = max(
        ((cpa, *pair) for cpa in cpas for pair in cpa.site_results),
        key=lambda found: ("ER_I" in found[2].values, found[2].values["BE"]),
    )
    introduction = (
        f"This is the working for {site.name} of {cpa.reference}, {span_text(*sample.span)}. "
        "The workbook has every month of every site."
    )
    if workings[sample.id].without_data:
        introduction += (
            " Time without data has terms of its own in the project emissions, which its chapter lists."
        )
    return [c.Paragraph(introduction), *equations.steps(_of_a_site(workings[sample.id].trace))]

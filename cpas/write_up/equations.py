"""The equations that calculations really used, each once, and a sample with the values put in."""

from collections.abc import Iterable, Sequence

from calculations.expressions.latex import with_symbols, with_values
from calculations.expressions.nodes import Named, Term
from calculations.expressions.trace import Line, Trace, is_corrected_reading, used_by
from calculations.formatting import listed
from calculations.methodologies.acm0010 import equations as acm0010
from calculations.methodologies.adjustment import OFF_THE_BASELINE
from calculations.methodologies.biogas import BALANCE
from calculations.methodologies.manure import ACCOUNTED
from cpas.write_up import numbering
from cpas.write_up.lines import is_absent, is_plain_sum, place_of, with_unit
from cpas.write_up.values import source_of
from poa.documents import content as c

HERDS_IN_A_SAMPLE = 1

_LEVELS = (
    "An equation has the same number in the CPA-DD and in every report, so numbers that are not needed are skipped. "
    "Forms of it that differ only by an option of the design share its number. "
    "The subscript m marks a result for a month, or for a run of days under one design, and y the site's result "
    "for its days in one calendar year. A total over months or sources is a plain sum, and has no equation here."
)
_FORMS = {
    numbering.MONITORED: " A number with an m is the form that takes monitored values.",
    numbering.ADJUSTED: " A number with an a is the form for days that have a downward adjustment.",
}
_SUBSCRIPTS = {
    "LT": " The subscript LT marks a herd.",
    ",k}": " The subscript k marks a wastewater stream.",
    r"\sum_{s}": " A sum over s is over the combustion devices that the caption names, or else over all.",
    r"\sum_{j}": " A sum over j or i is over the routes and stages that the manure takes.",
    "V_{CH4,sent}": " A device that has a log gives its methane sent and destroyed; any other, its gas and efficiency.",
}
# Where an equation departs from the methodology's printed text, or adds to it.
_READINGS = {
    acm0010.METERED_SIDE.description: "pipeline leakage is taken off, or venting would earn more than flaring",
    acm0010.LE.description: "each difference is at least 0",
    BALANCE.description: "no more is destroyed than was produced",
    ACCOUNTED.description: "the baseline counts only that manure",
}


class Equations:
    """In the order of their numbers. The methodology's own number stands in the caption."""

    def __init__(self, traces: Iterable[Trace], earlier: "Equations | None" = None) -> None:
        """What the document has printed `earlier` is not printed again."""
        found: dict[str, Named] = {}
        self._used_in: dict[str, set[int]] = {}
        for place, trace in enumerate(traces):
            for line in filter(_is_equation, trace.equations):
                found.setdefault(latex := with_symbols(line), line)
                self._used_in.setdefault(latex, set()).add(place)
        ordered = sorted(found, key=lambda latex: numbering.rank_of(found[latex]))
        before: dict[str, str] = earlier._numbers if earlier else {}
        self._lines = {latex: found[latex] for latex in ordered if latex not in before}
        self._reused = list(dict.fromkeys(before[latex] for latex in ordered if latex in before))
        numbers = {latex: numbering.number_of(line) for latex, line in self._lines.items()}
        self._numbers: dict[str, str] = before | numbers

    def number_of(self, line: Named) -> str:
        return self._numbers.get(with_symbols(line), "")

    def listed(self, owners: Sequence[str] = ()) -> list[c.Block]:
        """Each symbol is explained where it first appears. `owners` says whose each trace is."""
        printed, numbers = " ".join(self._lines), "".join(self._numbers.values())
        key = [text for letter, text in _FORMS.items() if letter in numbers]
        key += [text for mark, text in _SUBSCRIPTS.items() if mark in printed]
        opening = f"Equations {', '.join(self._reused)} above apply here too." if self._reused else _LEVELS
        blocks: list[c.Block] = [c.Paragraph(opening + "".join(key))]
        explained: set[str] = set()
        for latex, line in self._lines.items():
            users = sorted({owners[place] for place in self._used_in[latex]}) if owners else []
            only = f". Only {listed(users)}" * (len(users) < len(set(owners)))
            blocks.append(c.Equation(latex, self._numbers[latex], caption=_caption(line.term) + only))
            explained.add(line.term.symbol)
            terms = {used.term.symbol: used.term for used in used_by(line)}
            if new := [term for symbol, term in terms.items() if symbol not in explained]:
                explained.update(terms)
                blocks.append(where(new))
        return blocks

    def worked(self, trace: Trace, month: str | None = None) -> list[c.Block]:
        return [*self.steps(trace, month), _results(trace)]

    def steps(self, trace: Trace, month: str | None = None) -> list[c.Block]:
        """One month's or stretch's working (the fullest, unless one is named), then the totals."""
        months = trace.months
        if month is None and months:
            month = max(months, key=lambda name: sum(line.scope[:1] == (name,) for line in trace.lines))
        own = [line for line in trace.lines if not months or line.scope[:1] == (month,)]
        herds = list(dict.fromkeys(place_of(line, months)[0] for line in own if _is_of_a_herd(line, months)))
        others = set(herds[HERDS_IN_A_SAMPLE:])
        shown = [
            line for line in own if isinstance(line, Named) and others.isdisjoint(place_of(line, months)[:1])
        ]
        blocks: list[c.Block] = [c.Paragraph(c.Bold(f"Working for {month}"))] if months else []
        if others:
            text = f"Of {len(herds)} herds, the first is shown. The sums include them all."
            blocks.append(c.Paragraph(text))
        blocks += [*_corrected(shown, months), *self._steps(shown, months)]
        if months:
            totals = [line for line in trace.equations if not line.scope]
            blocks += [c.Paragraph(c.Bold("Totals")), *self._steps(totals, months)]
        return blocks

    def limit(self, trace: Trace) -> list[c.Block]:
        """Both sides of the minimum and the result, in symbols and with values. An estimate has no sides."""
        adjustments = [
            line for line in trace.equations if line.term.symbol.startswith(OFF_THE_BASELINE.symbol[:-1])
        ]
        names = ("ER_III", *["ER_I"] * bool(adjustments), "ER")
        return [
            c.Equation(with_symbols(line), self.number_of(line), with_values(line), _caption(line.term))
            for line in (
                *_sides(trace),
                *adjustments,
                *(trace.results[name] for name in names if name in trace.results),
            )
        ]

    def _steps(self, lines: Iterable[Named], months: list[str]) -> list[c.Block]:
        return [
            c.Equation(with_values(line), self.number_of(line), caption=_label(line, months))
            for line in lines
            if _is_equation(line) or (line.value and is_plain_sum(line) and len(used_by(line)) > 1)
        ]


def _is_equation(line: Named) -> bool:
    return not (is_corrected_reading(line) or is_plain_sum(line) or is_absent(line))


def _is_of_a_herd(line: Line, months: list[str]) -> bool:
    return isinstance(line, Named) and "LT" in line.term.symbol and bool(place_of(line, months))


def _described(term: Term) -> str:
    return f"{term.description} ({term.unit})" if term.unit else term.description


def _caption(term: Term) -> str:
    text = _described(term) + (f". Equation {term.equation}" if term.equation else "")
    return f"{text}. Kraal's reading: {reading}" if (reading := _READINGS.get(term.description)) else text


def _label(line: Named, months: list[str]) -> str:
    place = ", ".join(place_of(line, months))
    return _described(line.term) + (f": {place}" if place else "")


def where(terms: Iterable[Term]) -> c.Block:
    parts: list[c.Inline] = []
    for term in terms:
        parts += ["; " if parts else "Where ", c.Maths(term.symbol), f": {_described(term)}"]
    return c.Paragraph([*parts, "."], small=True)


def _corrected(lines: Iterable[Named], months: list[str]) -> list[c.Block]:
    rows: list[list[c.Text]] = [
        [
            [c.Maths(line.term.symbol), *(f"\n{part}" for part in place_of(line, months))],
            source_of(line),
            with_unit(line.value, line.term.unit),
        ]
        for line in lines
        if is_corrected_reading(line)
    ]
    columns = [c.Column("Value", width=2), c.Column("From", width=7), c.Column("Applied", "right", 2)]
    return [c.Table(columns, rows, caption="Values to which factors were applied")] if rows else []


def _sides(trace: Trace) -> list[Named]:
    return [line for line in trace.equations if line.term.symbol in ("ER_{baseline}", "ER_{metered}")]


def _results(trace: Trace) -> c.Table:
    lines = sorted({*trace.results.values(), *_sides(trace)}, key=trace.number_of)
    rows: list[list[c.Text]] = [
        [c.Maths(line.term.symbol), line.term.description, with_unit(line.value, line.term.unit)]
        for line in lines
    ]
    columns = [c.Column("Term", width=2), c.Column("Meaning", width=7), c.Column("Value", "right", 3)]
    return c.Table(columns, rows, caption="Results of the worked calculation")

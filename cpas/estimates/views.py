"""The Estimate tabs of a CPA and a site, and the working for one year."""

import math
from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.views.generic import TemplateView

from calculations.case.quantities import DefaultRef
from calculations.expressions import latex
from calculations.expressions.nodes import Input, Named
from calculations.expressions.trace import Line, Trace, used_by
from cpas.design.activities import sources_of
from cpas.design.calendar import Span, whole_year
from cpas.design.models import CPA, ITEM_MODELS, Site
from cpas.design.notices import unsettled_in
from cpas.design.services import confirmed_keys
from cpas.design.trails import Links, trail_to
from cpas.design.versioning import history_of
from cpas.design.views.cpas import CPATab
from cpas.design.views.versions import SiteTab
from cpas.estimates.estimate import estimate
from cpas.estimates.reasons import energy_displaced, why_nothing
from cpas.estimates.services import crediting_period, designs_of, framework_of, table_of
from cpas.estimates.table import ExAnteTable, ex_ante_table
from poa.figures import BarChart, Series
from poa.pages.exports import CONTENT_TYPES, export_response

_COLUMNS = {
    "baseline": "Baseline emissions (tCO2e)",
    "project": "Project emissions (tCO2e)",
    "leakage": "Leakage (tCO2e)",
    "reductions": "Reductions before any limit (tCO2e)",
    "credits": "Claimable (tCO2e)",
}
_PARTS = {"methane": "From methane (tCO2e)", "energy": "From power and heat (tCO2e)"}


def _site_table(site: Site, as_included: bool = False) -> ExAnteTable:
    return ex_ante_table(
        designs_of([site], as_included), framework_of(site.cpa, as_included), crediting_period(site.cpa)
    )


def _site_summaries(table: ExAnteTable, cpa: CPA) -> list[dict[str, Any]]:
    summaries, period_years = [], table.years
    for years in table.by_site.values():
        total = math.fsum(year.estimate.reductions for year in years)
        days = sum(part.days for year in years for part in year.estimate.stretches)
        typical = max(
            years, key=lambda site_year: (site_year.estimate.reductions <= 0, min(site_year.span.days, 365))
        )
        designs = (typical.site.history.on(day) for day in (typical.span.end, typical.span.start))
        design = next((site for site in designs if sources_of(site, cpa.rules)), None)
        summaries.append(
            {
                "site": typical.site,
                "span": Span(years[0].span.start, years[-1].span.end),
                "total": total,
                "yearly": total / days * table.period.days / period_years,
                "year": typical.span.start.year,
                "reasons": why_nothing(design, cpa.rules, typical.estimate) if total <= 0 and design else [],
            }
        )
    return summaries


def site_panel(request: HttpRequest, site: Site) -> dict[str, Any] | None:
    summaries = _site_summaries(_site_table(site), site.cpa)
    if not summaries:
        return None
    designs = history_of(site).stretches(Span(*site.credited_span))
    return {"summary": summaries[0], "is_unsettled": any(any(unsettled_in(design)) for _, design in designs)}


class EstimatePage(TemplateView):
    """`?design=included` shows the design as it was included, and not as it has since been changed."""

    template_name = "estimates/table.html"
    cpa: Any

    @property
    def as_included(self) -> bool:
        return self.request.GET.get("design") == "included"

    def get_table(self) -> ExAnteTable:
        raise NotImplementedError

    def year_links(self, table: ExAnteTable) -> list[str]:
        """A year leads to its working wherever one site makes it up."""
        query = {"design": "included"} if self.as_included else {}
        return [
            reverse(
                "estimates:working",
                args=[row.sites[0].site.id, row.year],
                query=query | ({"from": str(row.sites[0].span.start)} if row.is_split else {}),
            )
            if len(row.sites) == 1
            else ""
            for row in table.rows
        ]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        table = self.get_table()
        if (kind := request.GET.get("export")) in CONTENT_TYPES and not table.problems:
            columns = _COLUMNS | (_PARTS if self.cpa.energy else {})
            rows = [
                [row.year, row.span.days, *(getattr(row, name) for name in columns)] for row in table.rows
            ]
            return export_response([["Year", "Days", *columns.values()], *rows], "Estimate", str(kind))
        links = self.year_links(table)
        is_capped = any(row.is_capped for row in table.rows)
        series = [Series("Reductions", [row.reductions for row in table.rows], links)]
        if self.cpa.energy:
            series.append(Series("From methane", [row.methane for row in table.rows]))
            series.append(Series("From power and heat", [row.energy for row in table.rows]))
        if is_capped:
            series.append(Series("Claimable", [row.credits for row in table.rows]))
        estimates = [site.estimate for row in table.rows for site in row.sites]
        # Like years share one estimate.
        mwh = {
            key: energy_displaced(distinct).mwh
            for key, distinct in {id(estimate): estimate for estimate in estimates}.items()
        }
        context = self.get_context_data(
            table=table,
            rows=list(zip(table.rows, links, strict=True)),
            chart=BarChart(
                "Estimated reductions by year", [row.short_label for row in table.rows], series, "tCO₂e"
            ),
            summaries=_site_summaries(table, self.cpa),
            is_capped=is_capped,
            takes_energy=self.cpa.rules.uses("displaced"),
            has_negative_year=any(row.reductions < 0 for row in table.rows),
            energy_mwh=math.fsum(mwh[id(estimate)] for estimate in estimates) / table.years,
            as_included=self.as_included,
        )
        return self.render_to_response(context)


class CPAEstimate(CPATab, EstimatePage):
    def get_table(self) -> ExAnteTable:
        return table_of(self.cpa, self.as_included)


class SiteEstimate(SiteTab, EstimatePage):
    def get_table(self) -> ExAnteTable:
        self.cpa = self.site.cpa
        return _site_table(self.site, self.as_included)


class Working(SiteTab, TemplateView):
    """One equation at a time: `?line=` is its number in the trace."""

    template_name = "estimates/working.html"

    def get_title(self) -> str:
        return f"The estimate for {self.kwargs['year']}"

    def get_breadcrumbs(self) -> Links:
        return trail_to(self.site)

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        as_included = self.request.GET.get("design") == "included"
        designs = designs_of([self.site], as_included)
        period = designs[0].span if designs else Span(*self.site.credited_span)
        years = [span.start.year for span in period.years()]
        if not designs or self.kwargs["year"] not in years:
            raise Http404
        framework = framework_of(self.site.cpa, as_included)
        parts = list(framework.vintages(period.overlap(whole_year(self.kwargs["year"]))))
        span = next((part for part in parts if str(part.start) == self.request.GET.get("from")), parts[0])
        expected = estimate(designs[0].history, framework, span)
        if expected is None:
            raise Http404
        trace = expected.calculation.trace
        line = self._chosen(trace)
        return super().get_context_data(
            span=span,
            methodology=framework.on(span.start).methodology,
            line=line,
            term=line.term._asdict(),
            symbols=latex.with_symbols(line),
            with_values=latex.with_values(line),
            terms=[self._row(trace, used) for used in used_by(line)],
            results=[self._row(trace, total) for name, total in trace.results.items() if name != "CER"],
            energy=energy_displaced(expected),
            **extra,
        )

    def _chosen(self, trace: Trace) -> Named:
        if "line" not in self.request.GET:
            return trace.results["ER"]
        numbered = {str(trace.number_of(line)): line for line in trace.equations}
        if self.request.GET["line"] not in numbered:
            raise Http404
        return numbered[self.request.GET["line"]]

    @cached_property
    def _confirmed(self) -> set[str]:
        return confirmed_keys()

    def _row(self, trace: Trace, line: Line) -> dict[str, Any]:
        # A term is callable, so a template cannot read it as it is.
        row: dict[str, Any] = {"line": line, "term": line.term._asdict()}
        if not isinstance(line, Input):
            return row | {"number": _skipping_sums_of_one(trace, line)}
        prefix, _, key = line.source.ref.partition(":")
        url, default = "", DefaultRef.of(line.source.ref)
        if prefix in ITEM_MODELS:
            url = reverse("design:item", args=[prefix, key])
        elif default:
            url = reverse("design:default", args=[default.key])
        is_unconfirmed = bool(default and default.awaits(self._confirmed))
        return row | {"source": line.source.text, "url": url, "is_unconfirmed": is_unconfirmed}


def _skipping_sums_of_one(trace: Trace, line: Named) -> int:
    """A total over one stretch or one herd says nothing that its only term does not."""
    while len(used := used_by(line)) == 1 and isinstance(used[0], Named) and used[0].value == line.value:
        line = used[0]
    return trace.number_of(line)

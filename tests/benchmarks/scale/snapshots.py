"""A report's snapshot in brief: its results and credits, without the registers that take long to gather."""

import math

from calculations import ENGINE_VERSION
from calculations.defaults.gwp import gwp
from monitoring.reports import snapshot as s
from monitoring.reports.carrying import brought_forward
from monitoring.reports.credits import cap_days, with_credits
from monitoring.reports.standards import regime_of


def in_brief(coverage, results):
    cpa, span, days = coverage.cpa, coverage.span, {"start": coverage.start, "end": coverage.end}
    regime = regime_of(cpa, span)
    vintage = s.Vintage(
        cap_days=cap_days(span, cpa.credited_span),
        gwp_ch4=gwp("ch4", regime.gwp_rule, span.start.year).value,
        estimate=math.fsum(result.estimate for result in results),
        regime=regime,
        **days,
    )
    part = s.CpaPart(
        **_taken(cpa, ("id", "reference", "title", "implementer", "methodology", "included_on", "energy")),
        **days,
        **{name: [] for name in ("findings", "duties", "registers", "confirmed_defaults")},
        yearly_cap=cpa.rules.yearly_cap,
        crediting=s.Dated(start=cpa.credited_span.start, end=cpa.credited_span.end),
        responsible_manager="",
        texts={},
        brought_forward=brought_forward(coverage),
        vintages=[vintage],
        sites=[_site(result) for result in results],
    )
    return s.Snapshot(
        engine_version=ENGINE_VERSION,
        period_id=coverage.period_id,
        version=1,
        programme=s.ProgrammePart(**_taken(cpa.programme, s.ProgrammePart.model_fields)),
        cpas=[with_credits(part)],
        evidence=[],
        **days,
    )


def _site(result):
    return s.SitePart(
        **_taken(result.site, ("id", "name")),
        **_taken(result, ("start", "end")),
        **{name: [] for name in ("milestones", "design_changes", "instruments", "samples")},
        results=[s.SiteResult(**_taken(result, s.SiteResult.model_fields))],
    )


def _taken(row, names):
    return {name: getattr(row, name) for name in names}

"""The manual as a whole. What operators need comes first; the methodology's own tables come last."""

from copy import copy
from datetime import date

from django.utils import timezone

from calculations.formatting import day, span
from cpas.design.history import History, burners_for
from cpas.design.items import SiteDesign
from cpas.design.models import CPA, Farm
from cpas.design.services import histories_of
from monitoring.plan.manual import guidance, methods, organisation, sites
from monitoring.plan.manual.log_sheets import log_sheets
from monitoring.plan.people import appointments_of, holders
from poa.documents import content as c

TITLE = "Operations and Monitoring Manual"


def manual_document(cpa: CPA, version: int | None, farm: Farm | None = None) -> c.Document:
    """With no version, a draft. With a farm, the copy for its operators."""
    today, programme, rules = timezone.localdate(), cpa.programme, cpa.rules
    holds_on = max(today, cpa.crediting_start)
    histories = histories_of([farm.site_id] if farm else cpa.sites.values_list("pk", flat=True))
    designs = sorted((history.on(holds_on) for history in histories.values()), key=lambda site: site.name)
    team = holders(appointments_of(cpa), holds_on)
    instruments = sites.instruments_by_site(cpa, holds_on)
    if farm:
        designs = [_site_with_only(farm, histories[farm.site_id], holds_on)]
        instruments[farm.site_id] = [
            instrument
            for instrument in instruments.get(farm.site_id, [])
            if instrument.farm_id in (None, farm.pk)
        ]
    needed = {name for site in designs for name in sites.needed_columns(site, rules)}
    office = programme.managing_entity
    edition = f"Version {version}" if version else "Draft"
    places = [sites.site_section(site, rules, instruments.get(site.id, []), team) for site in designs]
    sections = [
        guidance.introduction(office, programme.records_due_days, rules),
        guidance.safety(),
        organisation.who_does_what(cpa, team),
        c.Section("What to measure", places or [c.Paragraph("The design has no site yet.")]),
        methods.how_to_measure(needed, rules),
        guidance.meter_failure([site.name for site in designs if site.fills_gaps]),
        guidance.upkeep([site.name for site in designs if burners_for(site, "sold")], rules),
        organisation.quality_control(cpa, designs),
        organisation.keeping_records(cpa),
    ]
    return c.Document(
        TITLE,
        sections,
        subtitle=str(cpa),
        author=office,
        cover=[
            ("Programme", programme.name),
            ("Managed by", office),
            ("Run by", cpa.implementer),
            ("Methodology", cpa.rules.full_name),
            ("Crediting period", span(cpa.crediting_start, cpa.crediting_end)),
            ("This manual", f"{edition}, {day(today)}"),
            *([("Copy for", f"{farm.name}. Other farms are left out.")] if farm else []),
            ("Written from", f"Version {cpa.design_version} of the design, as it stands on {day(holds_on)}"),
        ],
        cover_note="Keep a printed copy at each farm and digester. A later version replaces this one.",
        header=f"{cpa.reference}: {TITLE}",
        footer=edition,
        draft=version is None,
        appendices=[methods.declared_parameters(rules, designs, needed), log_sheets(designs, rules)],
    )


def _site_with_only(farm: Farm, history: History, on: date) -> SiteDesign:
    # A farm that joins later has its manual beforehand.
    shown = history.find("farm", farm.pk, on) or history.last_seen("farm", farm.pk)
    site = copy(shown.site if shown else history.on(on))
    site.farms = [shown] if shown else []
    return site

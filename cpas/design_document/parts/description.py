"""Section A: what the CPA is, and where."""

from collections.abc import Iterator

from calculations.formatting import day, number
from cpas.design.activities import ACTIVITIES
from cpas.design.coordinates import OUTLINE_CREDIT, distance_km, format_point
from cpas.design.diagrams import metering_points, project_diagram
from cpas.design.history import burners_for, herds_of
from cpas.design.items import SiteDesign
from cpas.design.models import CPA, Farm, Site
from cpas.design.streams import streams_of
from cpas.design.values import MEASURED
from cpas.design.wording import in_words
from cpas.design_document.activities import DESCRIBED
from cpas.design_document.narratives import NARRATIVES, evidence_for, text_of
from cpas.design_document.parts import standard
from cpas.design_document.parts.eligibility import how_met
from cpas.design_document.subject import Subject
from cpas.inclusion.double_counting import DEBUNDLING_KM, NOT_DEBUNDLED
from cpas.inclusion.maps import cpa_maps
from cpas.inclusion.neighbours import plain_name
from cpas.write_up.plant import technical_description
from poa.documents import content as c

_NOT_DESCRIBED = "Not described in the design."


def narrated(subject: Subject, key: str, *blocks: c.Block) -> c.Section:
    return c.Section(
        NARRATIVES[key].title, [c.UserText(text_of(subject, key)), *evidence_for(subject, key), *blocks]
    )


def section(subject: Subject) -> c.Section:
    return c.Section(
        "Description of the CPA",
        [
            narrated(subject, "purpose"),
            c.Section("Location", list(_location(subject))),
            narrated(subject, "technology", *(_plant(subject, site) for site in subject.latest)),
            narrated(subject, "implementer"),
            narrated(subject, "funding"),
            narrated(subject, "history"),
            c.Section("De-bundling", [_debundling(subject), *_large_scale_cpas(subject)]),
            standard.section(subject.cpa),
        ],
    )


def _location(subject: Subject) -> Iterator[c.Block]:
    country = subject.programme.host_country
    main = ACTIVITIES.main(subject.rules)
    places = {item.ref: item for site in subject.stages for item in site.places}.values()
    rows = [
        [
            item.name,
            "Digester"
            if isinstance(item, SiteDesign)
            else f"{main.place_noun.capitalize()}{f' in {item.place}' if item.place else ''}",
            format_point((item.latitude, item.longitude)),
        ]
        for item in places
    ]
    yield c.Paragraph(f"The host Party is {country}.")
    columns = [c.Column("Name"), c.Column("Kind"), c.Column("Latitude and longitude")]
    yield c.Table(columns, rows, caption=f"Digesters and {main.places_noun}")
    for drawn in cpa_maps(subject.stages, country, linked=False):
        yield c.Figure(
            drawn, drawn.title + (f". {OUTLINE_CREDIT}" if drawn.border and not drawn.close else "")
        )


def as_designed(subject: Subject, site: SiteDesign) -> str:
    """Dates a site's last design."""
    stretches = subject.dated(site)
    days = next((days for days, design in stretches if design is site), stretches[-1][0])
    return f"as designed from {day(days.start)}"


def _plant(subject: Subject, site: SiteDesign) -> c.Section:
    burners = [
        [burner.name, in_words("burner", "kind", burner.kind)[1], number(burner.share_percent)]
        for burner in site.burners
    ]
    points = [[point.tag, point.text] for point in metering_points(site, subject.rules)]
    activities = DESCRIBED.of(site, subject.rules)
    blocks: list[c.Block] = [
        technical_description(site, as_designed(subject, site)),
        *(block for activity in activities for block in activity.tables(subject, site)),
        c.Table(
            [
                c.Column("Combustion device"),
                c.Column("Kind"),
                c.Column("Expected share of the gas (%)", "right"),
            ],
            burners,
            caption=f"Uses of the gas at {site.name}",
        ),
        *_in_words(site, subject),
        c.Figure(
            project_diagram(site, subject.rules),
            f"The project at {site.name}, with its metering points, {as_designed(subject, site)}",
        ),
        c.Table([c.Column("Tag", width=1), c.Column("Measures", width=8)], points, caption="Metering points"),
    ]
    return c.Section(site.name, blocks)


def _in_words(site: SiteDesign, subject: Subject) -> Iterator[c.Block]:
    facts: list[tuple[c.Text, c.Text]] = [("Digestate or sludge", site.digestate_handling or _NOT_DESCRIBED)]
    if burners_for(site, "energy"):
        facts.append(("Use of the power or heat", site.energy_purpose or _NOT_DESCRIBED))
    for leg in site.transport if subject.rules.uses("transport") else ():
        text = (
            f"{number(leg.per_year)} wet tonnes a year, in loads of {number(leg.truck_tonnes)} t, each of which adds "
            f"{number(leg.km)} km."
        )
        facts.append((f"{in_words('transport', 'cargo', leg.cargo)[1]} by truck", text))
    if site.laboratory or streams_of(site) or any(herd.solids in MEASURED for herd in herds_of(site)):
        facts.append(("Laboratory and test methods", site.laboratory or _NOT_DESCRIBED))
    yield c.Parameters(facts)


def plant_before(subject: Subject) -> c.Table:
    rows = [[site.name, site.plant_before or _NOT_DESCRIBED] for site in subject.latest]
    columns = [c.Column("Site", width=2), c.Column("As surveyed", width=7)]
    return c.Table(columns, rows, caption="The plant before the project")


def _large_scale_cpas(subject: Subject) -> Iterator[c.Block]:
    """Those of the same programme, which a verifier will find in its register."""
    others = CPA.objects.exclude(pk=subject.cpa.pk).exclude(included_on=None)
    large = [cpa for cpa in others if cpa.rules.scale == "large"] if subject.rules.yearly_cap else []
    own = [(place.latitude, place.longitude) for site in subject.stages for place in site.places]
    for cpa in large:
        theirs = [
            *Site.objects.filter(cpa=cpa).values_list("latitude", "longitude"),
            *Farm.objects.filter(site__cpa=cpa).values_list("latitude", "longitude"),
        ]
        if own and theirs:
            km = min(distance_km(one, other) for one in own for other in theirs)
            is_same = plain_name(cpa.implementer) == plain_name(subject.cpa.implementer)
            yield c.Paragraph(
                f"The programme also holds {cpa.reference}, which is large-scale ({cpa.rules.name}). It has "
                f"{'the same' if is_same else 'another'} implementer, {cpa.implementer}, and its nearest point is "
                f"{number(km, 0 if km >= 10 else 2)} km from this CPA's. "
                f"Only an activity within {DEBUNDLING_KM} km counts for de-bundling."
            )


def _debundling(subject: Subject) -> c.Block:
    for assessment in subject.assessed:
        if assessment.criterion == NOT_DEBUNDLED:
            return c.Paragraph(how_met(assessment))
    return c.Paragraph(
        f"The rule on de-bundling concerns small-scale activities, and {subject.rules.name} is large-scale."
    )

"""The two lists that read every farm's months. A job makes them where the farms are many, so they are plain JSON."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.template.loader import render_to_string

from cpas.design.models import Farm
from monitoring.month_end.chasing import late_among
from monitoring.month_end.months import State
from monitoring.month_end.reviews import reviews_of
from monitoring.month_end.roster import Roster

OFFER, FIND_LATE = "month_end.offer", "month_end.find_late"
# Farms' months that a request judges by itself.
MOST_MONTHS_AT_ONCE = 50
MOST_APPROVED_AT_ONCE = 3000
# The figures by which a month is known at a glance.
HEADLINES = ("animals", "animals_produced", "wastewater_m3", "produced_m3")


def at_a_time(farms: int) -> int:
    """How many of these farms one request judges. Where they are many, listing them takes half its time."""
    return MOST_MONTHS_AT_ONCE if farms <= MOST_MONTHS_AT_ONCE else 25


def farms_in(cpa_id: int | None) -> QuerySet[Farm]:
    return Farm.objects.filter(site__cpa=cpa_id) if cpa_id else Farm.objects.all()


def offer(cpa_id: int | None, since: str, until: str) -> dict[str, Any]:
    """The unremarkable months, to be approved together, and those that are left out."""
    cells = Roster(farms_in(cpa_id)).months(date.fromisoformat(since), date.fromisoformat(until))
    reviews = reviews_of([cell for cell in cells if cell.state == State.RECEIVED])
    plain = [review for review in reviews if review.is_unremarkable]
    offered = plain[:MOST_APPROVED_AT_ONCE]
    shown = {
        "rows": [
            (
                review.cell,
                [figure for figure in review.figures if figure.column.name in HEADLINES],
                review.usual_tonnes,
            )
            for review in offered
        ],
        "left_out": [review for review in reviews if not review.is_unremarkable],
        "of_the_cpa": f"?cpa={cpa_id}" if cpa_id else "",
        "names_months": since != until,
    }
    return {
        "lists": render_to_string("month_end/offer.html", shown),
        "offered": len(offered),
        "more": len(plain) - len(offered),
        "seen": " ".join(
            f"{review.cell.listed.pk}:{review.cell.month:%Y-%m}:{review.fingerprint}" for review in offered
        ),
    }


def find_late(cpa_id: int | None, month: str) -> dict[str, list[int]]:
    late = late_among(farms_in(cpa_id), date.fromisoformat(month))
    return {
        "late": [arrears.farm.pk for arrears in late],
        "with_operators": [arrears.farm.pk for arrears in late if arrears.operators],
    }

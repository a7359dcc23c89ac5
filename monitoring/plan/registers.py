"""The registers. One list, form and page serve them all, and reports print the same cells."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.text import capfirst

from calculations import formatting
from cpas.design.models import Burner, Herd
from monitoring.plan import models
from poa.evidence.models import Evidence

_HEADINGS = {"who": "Person", "state": "State", "makes_up_for": "For period ending"}


@dataclass(frozen=True)
class Register:
    model: type[models.Entry]
    title: str
    add_label: str
    purpose: str
    day_label: str
    # What the form asks between the date and the notes, and what the list shows after the date.
    fields: tuple[str, ...]
    columns: tuple[str, ...]
    related: tuple[str, ...] = ()
    # The lookup from an entry to its digester.
    site_path: str = ""
    # Set where operators see and add their own entries.
    operator_label: str = ""
    needs_file: bool = False
    # Where the title holds a term of the trade.
    operator_title: str = ""

    @property
    def key(self) -> str:
        return self.model.register

    def entries(self, with_withdrawn: bool = False) -> QuerySet[Any]:
        """The newest first."""
        return (
            (self.model.ever if with_withdrawn else self.model.objects)
            .select_related(*self.related or ("cpa",))
            .order_by("-day", "-pk")
        )

    def heading(self, name: str) -> str:
        if name == "day":
            return self.day_label
        field: Any = None if name in _HEADINGS else self.model._meta.get_field(name)
        return str(capfirst(field.verbose_name)) if field else _HEADINGS[name]


def shown(value: Any) -> str:
    if value is None or value == "":
        return formatting.MISSING
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, date):
        return formatting.day(value)
    if isinstance(value, float):
        return formatting.number(value)
    if isinstance(value, Burner | Herd):
        return f"{value} at {value.site if isinstance(value, Burner) else value.farm}"
    return str(value)


def cell(entry: models.Entry, name: str) -> str:
    display = getattr(entry, f"get_{name}_display", None)
    return shown(display() if display else getattr(entry, name))


def files_of(register: str, entry_ids: Iterable[int]) -> dict[int, list[Evidence]]:
    found: dict[int, list[Evidence]] = {}
    if entry_ids == []:
        return found
    rows = models.Attachment.objects.filter(register=register, entry_id__in=entry_ids)
    for row in rows.select_related("evidence__stored"):
        found.setdefault(row.entry_id, []).append(row.evidence)
    return found


_REGISTERS = [
    Register(
        models.Inspection,
        "Farm inspections",
        "Record an inspection",
        "Every farm is inspected on site in every verification period.",
        "Inspected on",
        ("farm", "inspector", "as_designed", "equipment_checked", "makes_up_for"),
        ("farm", "inspector", "as_designed", "equipment_checked", "makes_up_for"),
        ("farm",),
        "farm__site",
    ),
    Register(
        models.DataAudit,
        "Data audits",
        "Record an audit",
        "The records are compared with their sources, and the work with the plan.",
        "Audited on",
        ("auditor", "covers_from", "covers_to", "complies"),
        ("auditor", "covers_from", "covers_to", "complies"),
    ),
    Register(
        models.Training,
        "Training",
        "Record training",
        "Each person is trained in monitoring, and in health and safety, before they handle data.",
        "Trained on",
        ("person", "name", "trainer", "monitoring", "safety"),
        ("who", "trainer", "monitoring", "safety"),
        ("person",),
    ),
    Register(
        models.Appointment,
        "Quality roles",
        "Name someone to a role",
        "Each role has a named person, until someone else is named to it.",
        "Holds from",
        ("role", "person", "name", "site"),
        ("role", "who", "site"),
        ("person", "site"),
    ),
    Register(
        models.CorrectiveAction,
        "Corrective actions",
        "Raise an action",
        "A problem or an improvement gets an owner and a date, and stays open until it is dealt with.",
        "Raised on",
        ("farm", "problem", "owner", "due_on"),
        ("farm", "problem", "owner", "due_on", "state", "closed_on"),
        ("farm", "owner"),
        "farm__site",
        operator_label="Report a problem",
    ),
    Register(
        models.FlareService,
        "Flare maintenance",
        "Record flare maintenance",
        "Each flare is serviced as its maker advises, and at least once a year.",
        "Serviced on",
        ("burner", "work", "done_by", "next_due"),
        ("burner", "work", "done_by", "next_due"),
        ("burner__site",),
        "burner__site",
        operator_label="Record work on the flare",
    ),
    Register(
        models.Application,
        "Digestate put on land",
        "Record a batch",
        "What leaves the digester must be spread open to the air, or it makes methane again. Make an entry for "
        "each batch, or one for a month of daily spreading, dated its last day.",
        "Spread on, or up to",
        ("site", "land", "method", "aerobic", "kg", "nitrogen_percent", "cod_mg_l"),
        ("site", "land", "method", "aerobic", "kg", "nitrogen_percent", "cod_mg_l"),
        ("site",),
        "site",
        operator_label="Record residue put on land",
        operator_title="Residue put on land",
    ),
    Register(
        models.HardCopy,
        "Hard copies received",
        "Record hard copies",
        "Each farm sends its paper records as well as the figures.",
        "Received on",
        ("farm", "covers_from", "covers_to", "kept_at"),
        ("farm", "covers_from", "covers_to", "kept_at"),
        ("farm",),
        "farm__site",
    ),
    Register(
        models.BreedingRecord,
        "Genetics and feed rations",
        "Record a herd's year",
        "A herd that uses a developed country's defaults must show each year that they suit it.",
        "Checked on",
        ("herd", "year", "origin", "annex_one", "rations", "weights"),
        ("herd", "year", "origin", "annex_one", "rations", "weights"),
        ("herd__farm",),
        "herd__farm__site",
    ),
    Register(
        models.Review,
        "Yearly reviews",
        "Record a review",
        "Published values, the layout of barns and manure systems, and regulations are checked yearly.",
        "Reviewed on",
        ("year", "reviewer", "values_checked", "layout_checked", "regulations_checked", "outcome"),
        ("year", "reviewer", "values_checked", "layout_checked", "regulations_checked", "outcome"),
    ),
    Register(
        models.OutsideManual,
        "Manuals written elsewhere",
        "Add a manual",
        "An Operations and Monitoring Manual that was issued outside Kraal, with its file.",
        "Issued on",
        ("title",),
        ("title",),
        needs_file=True,
    ),
]
REGISTERS = {register.key: register for register in _REGISTERS}

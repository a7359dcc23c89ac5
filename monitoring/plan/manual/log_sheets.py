"""Sheets to print and fill in day by day. Their columns are those of the template for daily records."""

import math
from collections.abc import Collection, Iterator, Sequence

from calculations.formatting import listed
from calculations.methodologies.declarations import Methodology
from cpas.design.history import burners_for, herd_label, herds_of
from cpas.design.items import SiteDesign
from monitoring.plan.activities import INSTRUCTED
from monitoring.plan.manual.sites import needed_columns
from monitoring.records.asked import Asked, asked_of_herd, asked_of_site
from monitoring.records.columns import ALL_COLUMNS
from poa.documents import content as c

MOST_COLUMNS = 9
_DAYS = range(1, 32)
_HOW = (
    "Print a set for each month. The headings are those of the template with a row for each day, so the figures "
    "can be typed straight into it. Write each day's own amount, not the meter's running total, and 1 under the "
    "days run for a whole day. Leave a box empty if there was no reading: 0 means none. Keep the signed sheets. "
    "A column marked * is not part of this monitoring plan, and can stay empty."
)
_UNPLANNED = " *"
_OUTPUTS = {"engine": "generated_mwh", "boiler": "heat_gj"}
_BLANK = "_" * 22
_FLARE = (
    "Time looked at",
    "Flame seen (yes or no)",
    "Temperature (°C)",
    "Gas flow (m³/h)",
    "Hours without a flame",
    "Initials",
)


def log_sheets(designs: Sequence[SiteDesign], rules: Methodology) -> c.Section:
    sheets = [sheet for site in designs for sheet in _sheets_of(site, rules)]
    return c.Section("Daily log sheets", [c.Paragraph(_HOW), *sheets])


def _sheets_of(site: SiteDesign, rules: Methodology) -> Iterator[c.Section]:
    yield from _sheets(site.name, "Site", _headings(asked_of_site(site, rules), _planned(site, rules)))
    alike: dict[tuple[str, ...], list[str]] = {}
    for herd in herds_of(site):
        alike.setdefault(_headings(asked_of_herd(herd, rules)), []).append(herd_label(site, herd))
    for headings, names in alike.items():
        yield from _sheets(f"{listed(names)}: a sheet for each herd", "Farm and herd", headings)
    if (main := INSTRUCTED.main(rules)).load_sheet:
        title = f"The {main.leftover} from {site.name}: send a photograph with the receipts"
        yield from _sheets(title, "Site", main.load_sheet)
    if burners_for(site, "flare"):
        yield from _sheets(f"The flare at {site.name}: send a photograph to the office", "Flare", _FLARE)


def _planned(site: SiteDesign, rules: Methodology) -> set[str]:
    """What the plan measures at the site, and what it checks that against."""
    planned = needed_columns(site, rules) | {"export_receipt_mwh"}
    if site.supply == "metered":
        planned.add("invoiced_mwh")
    if rules.monitors_output:
        planned |= {_OUTPUTS[burner.kind] for burner in site.burners if burner.kind in _OUTPUTS}
    return planned


def _headings(asked: Asked, planned: Collection[str] = ALL_COLUMNS) -> tuple[str, ...]:
    columns = (ALL_COLUMNS[name] for name in (*asked.needed, *asked.optional))
    return tuple(
        f"{column.label} ({column.unit})" + _UNPLANNED * (column.name not in planned) for column in columns
    )


def _sheets(title: str, whose: str, headings: Sequence[str]) -> Iterator[c.Section]:
    pages = math.ceil(len(headings) / MOST_COLUMNS)
    across = math.ceil(len(headings) / pages)
    for page in range(pages):
        shown = headings[page * across : (page + 1) * across]
        columns = [c.Column("Date", width=0.6), *(c.Column(heading, width=1) for heading in shown)]
        key = "  * Optional" * any(heading.endswith(_UNPLANNED) for heading in shown)
        blocks: list[c.Block] = [
            c.Paragraph(f"{whose} {_BLANK}  Month {_BLANK[:12]}  Signed {_BLANK[:16]}{key}"),
            c.Table(columns, [[str(day), *[""] * len(shown)] for day in _DAYS], is_form=True),
        ]
        name = f"{title} ({page + 1} of {pages})" if pages > 1 else title
        yield c.Section(name, blocks, numbered=False, new_page=True)

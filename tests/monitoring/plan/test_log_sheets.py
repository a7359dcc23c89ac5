from datetime import date

from cpas.design.calendar import Span
from cpas.design.services import history_of
from monitoring.intake.record_books import books_of
from monitoring.intake.tables import blank_days
from monitoring.plan.manual.log_sheets import log_sheets
from monitoring.records.columns import KEYS
from tests.designs import make_site


def test_the_sheets_have_the_columns_of_the_daily_template(programme, staff):
    site, january = make_site(staff), Span(date(2025, 1, 1), date(2025, 1, 31))
    template = blank_days(books_of([site], january)[0], january)
    _, *sheets, _flare = log_sheets([history_of(site).on(january.start)], site.cpa.rules).blocks
    tables = [sheet.blocks[1] for sheet in sheets]
    printed = [column.heading for table in tables for column in table.columns[1:]]
    optional = {heading.partition(" (")[0] for heading in printed if heading.endswith(" *")}
    assert "Flare efficiency" in optional and "Gas to the flare" not in optional
    assert [heading.removesuffix(" *") for heading in printed] == [
        heading for kind in ("site", "herd") for heading in template[kind][0][len(KEYS[kind]) :]
    ]
    assert {len(table.rows) for table in tables} == {31}

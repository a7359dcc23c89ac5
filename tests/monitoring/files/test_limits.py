import contextlib
import io
import math
import zipfile

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from calculations.refusal import Refusal
from calculations.tools.flaring import Burner
from calculations.tools.gas import AT_REFERENCE
from monitoring.files import limits
from monitoring.files.mapping import Mapping
from monitoring.files.records import read_records
from monitoring.files.survey import survey
from monitoring.logs.hourly import reduce_log
from monitoring.logs.reading import read_log


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bytes(limits.FILE_BYTES + 1), "256 MB"),
        (lambda: b"1\r" * (limits.ROWS + 1), "6,000,000 rows"),
        (lambda: b"a," * 1001, "1,000 columns"),
        (lambda: b"a" * 200_000, "100,000 characters"),
        (lambda: b"month,animals\n" + b"2025-01,1\n" * 100_001, "100,000 rows"),
    ],
)
def test_limits_are_stated(make, cause):
    with pytest.raises(Refusal, match=cause):
        read_records(make(), "f.csv")


def test_a_workbook_that_unpacks_too_far():
    out = io.BytesIO()
    with (
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("a", "w") as part,
    ):
        for _ in range(401):
            part.write(bytes(limits.MB))
    with pytest.raises(Refusal, match="400 MB once unpacked"):
        read_records(out.getvalue(), "f.xlsx")


HEADERS = [
    *("month", "date", "time", "year", "day", "hour", "site", "herd"),
    *("animals", "flow_m3h", "total_m3", "methane_percent", "flame", "Gas"),
]
CELLS = [
    *("2025-01", "2025-01-02", "03/04/25", "Jan", "2025", "45717.5", "00:01", "25:61"),
    *("2025-01-01 00:01", "2025-01-01 00:02", "2025-01-01 00:04"),
    *("1", "0", "-1", "60.5", "1,234", "1.234", "1e999", "nan", "5%"),
    *("Total", "", " ", '"', "é", "²", "٣", "\0", "TOA5"),
]
LINES = st.lists(st.lists(st.sampled_from(CELLS + HEADERS[:2]), max_size=5), max_size=7)
HEADER = st.lists(st.sampled_from(HEADERS), max_size=5) | st.just(
    ["time", "flow_m3h", "methane_percent", "flame"]
)
TABLES = st.builds(
    lambda header, lines, mark: "\n".join(map(mark.join, [header, *lines])).encode(),
    HEADER,
    LINES,
    st.sampled_from(",;\t"),
)


@seed(3)
@settings(max_examples=400, deadline=None, database=None)
@given(st.binary(max_size=300) | TABLES | st.builds(bytes.__add__, TABLES, st.binary(max_size=8)))
def test_any_bytes_give_rows_or_a_refusal(data):
    mapping = Mapping(farm="F", herd="H", site="S")
    with contextlib.suppress(Refusal):
        mapping = survey(data, "f", mapping).suggested
    with contextlib.suppress(Refusal):
        rows = read_records(data, "f", mapping).rows
        assert rows
        assert all(math.isfinite(value) for row in rows for value in row.values.values())
    with contextlib.suppress(Refusal):
        totals = reduce_log(read_log(data, "f", mapping).frame, AT_REFERENCE, Burner("open")).totals()
        assert 0 <= totals["destroyed_t"] <= totals["methane_t"] < math.inf

"""How much Kraal will read. A year of minute data is 525,600 rows and about 24 MB."""

from calculations.refusal import Refusal

MB = 1024 * 1024

FILE_BYTES = 256 * MB
ROWS = 6_000_000
COLUMNS = 1_000
CELLS = 50_000_000
ROW_CHARACTERS = 100_000

WORKBOOK_BYTES = 100 * MB
UNPACKED_BYTES = 400 * MB
WORKBOOK_CELLS = 8_000_000
SHEETS = 250
WORKBOOK_MEMORY = 850 * MB
WORKBOOK_SECONDS = 120

# Monthly and daily records keep the origin of every value, which costs far more than a row of a log.
RECORD_ROWS = 100_000
RECORD_CELLS = 1_000_000


def check(place: str, found: int, limit: int, what: str) -> None:
    if found > limit:
        raise Refusal(f"{place}: has more than {limit:,} {what}, the most that Kraal reads. Split the file.")


def check_size(place: str, found: int, limit: int, what: str = "") -> None:
    check(place, -(-found // MB), limit // MB, f"MB {what}".strip())

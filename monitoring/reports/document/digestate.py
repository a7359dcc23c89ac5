"""Registers' entries as the values of parameters: the batches of digestate put on land, and yearly findings."""

from calculations.formatting import MISSING, listed
from monitoring.plan.rows import RegisterRow
from monitoring.reports.snapshot import CpaPart
from poa.documents import content as c

# Up to this many stand in the parameter's own row.
MOST_IN_WORDS = 2
MOST_FINDINGS = 4
MOST_LISTED = 12
_NOTHING = (MISSING, "None")
_ANSWERS = {"Yes": "Confirmed", "No": "Not confirmed"}
_REVIEWED = {"Yes": "Checked", "No": "Not checked"}


def _register(cpa: CpaPart, key: str = "residue") -> RegisterRow | None:
    return next((own for own in cpa.registers if own.key == key and own.rows), None)


def applications_in_words(cpa: CpaPart) -> str:
    register = _register(cpa)
    if register is None:
        return "No spreading is recorded."
    if len(register.rows) > MOST_IN_WORDS:
        return f"{len(register.rows)} entries: see the table “{register.title}”."
    return _in_words(register)


def entries_in_words(cpa: CpaPart, key: str) -> str:
    register = _register(cpa, key)
    if register is None:
        return "Nothing is recorded: see the duties in Appendix A."
    more = len(register.rows) - MOST_FINDINGS
    return _in_words(register) + f"\nThe snapshot in the verifier's package has {more} more." * (more > 0)


def _in_words(register: RegisterRow) -> str:
    answers = _REVIEWED if register.key == "reviews" else _ANSWERS
    return "\n".join(
        _entry(list(zip(register.headings, row, strict=True)), answers)
        for row in register.rows[:MOST_FINDINGS]
    )


def _entry(cells: list[tuple[str, str]], answers: dict[str, str]) -> str:
    """The ticked boxes make one sentence, and the others another."""
    said = [f"{heading}: {cell.rstrip('.')}." for heading, cell in cells if cell not in (*_NOTHING, *answers)]
    for answer, word in answers.items():
        if subjects := [heading[0].lower() + heading[1:] for heading, cell in cells if cell == answer]:
            said.append(f"{word}: {listed(subjects)}.")
    return " ".join(said)


def applications(cpa: CpaPart) -> list[c.Block]:
    register = _register(cpa)
    if register is None or len(register.rows) <= MOST_IN_WORDS:
        return []
    rows, caption = register.rows[:MOST_LISTED], register.title
    if len(register.rows) > MOST_LISTED:
        caption += f": the first {MOST_LISTED} entries. The snapshot in the verifier's package has all"
    places = range(len(register.headings))
    filled = [place for place in places if any(row[place] not in _NOTHING for row in rows)]
    columns = [c.Column(register.headings[place]) for place in filled]
    return [c.Table(columns, [[row[place] for place in filled] for row in rows], caption=caption)]

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from monitoring.plan.models import Entry, Manual
from monitoring.plan.registers import files_of
from monitoring.plan.rows import File, Proof, Status


class Shortfall(NamedTuple):
    text: str
    status: Status = Status.NOT_MET


@dataclass(frozen=True)
class Duty:
    key: str
    # The section of the generic CPA that sets it.
    section: str
    requirement: str
    status: Status
    # What was done, then each thing that is missing, late or still to do.
    summary: str
    shortfalls: tuple[str, ...]
    evidence: tuple[Proof, ...]
    # The register in which it is recorded, if any.
    register: str

    @property
    def is_unmet(self) -> bool:
        return self.status == Status.NOT_MET


def judged(
    key: str,
    requirement: str,
    summary: str,
    shortfalls: Iterable[Shortfall] = (),
    evidence: Sequence[Entry | Manual] = (),
    *,
    register: str = "",
    section: str = "B.7.2",
    applies: bool = True,
) -> Duty:
    """A duty takes the status of its worst shortfall."""
    order = list(Status)
    worst_first = sorted(shortfalls, key=lambda problem: order.index(problem.status))
    status = worst_first[0].status if worst_first else Status.MET if applies else Status.NOT_NEEDED
    texts = tuple(problem.text for problem in worst_first)
    return Duty(key, section, requirement, status, summary, texts, _proofs(evidence), register)


def _proofs(rows: Sequence[Entry | Manual]) -> tuple[Proof, ...]:
    entries = [row for row in rows if isinstance(row, Entry)]
    files = files_of(entries[0].register, [entry.pk for entry in entries]) if entries else {}
    proofs = []
    for row in sorted(rows, key=lambda row: (row.day, row.pk)):
        if isinstance(row, Manual):
            attached = [File(None, row.file_name, row.stored.sha256)]
        else:
            attached = [File(file.pk, file.name, file.stored.sha256) for file in files.get(row.pk, [])]
        proofs.append(Proof(str(row), row.get_absolute_url(), tuple(attached)))
    return tuple(proofs)

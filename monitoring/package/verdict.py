"""What a verification found."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from calculations.refusal import Refusal
from monitoring.package.archive import Unusable
from monitoring.reports.snapshot import Snapshot

TOLERANCE = 1e-9


@dataclass
class Verdict:
    hash: str
    snapshot: Snapshot | None = None
    # Files and figures that disagree, where no change of engine can be the cause.
    differences: list[str] = field(default_factory=list)
    # Figures that this engine works out differently from the one that was signed with.
    engine_changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: int = 0
    values_read: int = 0
    values_typed: int = 0
    logged_days: int = 0
    # By the result's id, as worked out here.
    reductions: dict[int, float] = field(default_factory=dict)
    credits: int | None = None

    @property
    def agrees(self) -> bool:
        return not self.differences and not self.engine_changes

    @contextmanager
    def checking(self, place: str) -> Iterator[None]:
        """A step that cannot be finished counts against the package, and the other steps still run."""
        try:
            yield
        except Unusable as fault:
            self.differences.append(f"{place}: was not checked, because {fault}")
        except Refusal as refusal:
            self.differences += [f"{place}: {problem}" for problem in refusal.problems]
        except ValidationError as error:
            first = error.errors()[0]
            at = ".".join(map(str, first["loc"])) or "its content"
            self.differences.append(f"{place}: is not as Kraal writes it ({at}: {first['msg']}).")
        # Forged content can fail in any way at all.
        except Exception as error:
            self.differences.append(f"{place}: is not as Kraal writes it ({type(error).__name__}: {error}).")


def unlike(given: Any, found: Any, place: str = "") -> Iterator[tuple[str, str, str]]:
    """Each place at which two pieces of plain data differ, with both values as text."""
    if isinstance(given, dict) and isinstance(found, dict):
        for key in {**given, **found}:
            yield from unlike(given.get(key), found.get(key), f"{place}.{key}".lstrip("."))
    elif isinstance(given, list) and isinstance(found, list):
        if len(given) != len(found):
            yield f"the length of {place or 'the list'}", str(len(given)), str(len(found))
        else:
            for index, pair in enumerate(zip(given, found, strict=True)):
                yield from unlike(*pair, f"{place}[{index}]")
    elif given != found and not _is_close(given, found):
        yield place, _shown(given), _shown(found)


def _is_close(one: Any, other: Any) -> bool:
    """Machines differ in a float's last digits. Whole tonnes and counts must be equal."""
    kinds = {type(one), type(other)}
    return kinds in ({float}, {float, int}) and math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def _shown(value: Any) -> str:
    if value is None:
        return "absent"
    return f"{value:,.12g}" if type(value) in (int, float) else str(value)[:200]

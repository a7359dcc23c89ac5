"""What staff must confirm before a CPA relies on a methodology whose official text we have not seen."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import NamedTuple

from django.urls import reverse
from django.utils.text import slugify

from calculations.methodologies.declarations import Methodology
from calculations.methodologies.registry import ENERGY_METHODOLOGIES, METHODOLOGIES
from calculations.refusal import Refusal
from calculations.unseen import statement_of
from cpas.design.framework import rules_of


class ToConfirm(NamedTuple):
    """The equations of one methodology, or else that the programme's design lists a combination."""

    name: str
    is_text: bool

    @property
    def key(self) -> str:
        return f"{'text' if self.is_text else 'combination'}/{self.name}"

    @property
    def slug(self) -> str:
        return slugify(("" if self.is_text else "listed ") + self.name.replace(".", " "))

    @property
    def url(self) -> str:
        return reverse("design:methodology", args=[self.slug])

    @property
    def fingerprint(self) -> str:
        """A confirmation lapses if a later release changes an equation or a constant."""
        return _fingerprint_of(self.name) if self.is_text else ""

    @property
    def title(self) -> str:
        return f"Equations of {self.name}" if self.is_text else f"The programme's design lists {self.name}"

    @property
    def reminder(self) -> str:
        if self.is_text:
            return (
                f"{self.name}: its equations and constants are not yet confirmed against the official text."
            )
        return f"{self.name}: it is not yet confirmed that the programme's own design lists this."


@cache
def _fingerprint_of(name: str) -> str:
    return statement_of(name).fingerprint


def to_confirm(rules: Methodology) -> list[ToConfirm]:
    texts = [ToConfirm(name, is_text=True) for name in rules.unseen]
    return [*texts, listing_of(rules)] if texts else []


def listing_of(rules: Methodology) -> ToConfirm:
    return ToConfirm(rules.full_name, is_text=False)


@cache
def all_to_confirm() -> dict[str, ToConfirm]:
    """By key, for every combination that a CPA may have."""
    return {subject.key: subject for rules in _combinations() for subject in to_confirm(rules)}


def _combinations() -> Iterator[Methodology]:
    sizes = range(len(ENERGY_METHODOLOGIES) + 1)
    for name in METHODOLOGIES:
        for parts in (parts for size in sizes for parts in combinations(ENERGY_METHODOLOGIES, size)):
            for is_alone in (False, True):
                try:
                    yield rules_of(name, parts, is_alone)
                except Refusal:
                    continue

"""Ways to put a suspected fault right on paper, in order to see how many tonnes hang on it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cpas.design.calendar import Span
from cpas.design.history import Change
from cpas.design.items import Item
from monitoring.assembly.dossier import Correction, Dossier
from monitoring.checks.registry import Mend

# What a check's tonnes measure.
EARNED = "What these days add to the result, or take from it."
FORGONE = "How far these days fall short of the design's estimate."
DEDUCTED = "What has been deducted for it."


def with_values(changes: Mapping[int, Mapping[str, float | None]]) -> Mend:
    """By record id. None takes a value out."""

    def mend(dossier: Dossier) -> Dossier:
        records = []
        for record in dossier.records:
            if record.id not in changes:
                records.append(record)
                continue
            values = {**record.values, **changes[record.id]}
            kept = {name: value for name, value in values.items() if value is not None}
            records.append(record.model_copy(update={"values": kept}))
        return dossier.model_copy(update={"records": records})

    return mend


def with_errors(columns: Sequence[str], errors: Iterable[tuple[Span, float]], **options: Any) -> Mend:
    added = [
        Correction(
            group="suspected",
            columns=tuple(columns),
            start=span.start,
            end=span.end,
            error=error,
            text="Suspected",
            **options,
        )
        for span, error in errors
    ]
    return lambda dossier: dossier.model_copy(update={"corrections": [*dossier.corrections, *added]})


def with_design(item: Item, **values: Any) -> Mend:
    change = Change(action="change", kind=item.item_kind, item_id=item.id, after=values)
    return lambda dossier: dossier.model_copy(update={"changes": [*dossier.changes, change]})


def at_sample_mean(column: str, herd_id: int | None) -> Mend:
    def mend(dossier: Dossier) -> Dossier:
        missed = [
            sample for sample in dossier.samples if (sample.column, sample.herd_id) == (column, herd_id)
        ]
        groups = {sample.group for sample in missed}
        samples = [
            sample.model_copy(update={"margin": 0}) if sample in missed else sample
            for sample in dossier.samples
        ]
        corrections = [correction for correction in dossier.corrections if correction.group not in groups]
        return dossier.model_copy(update={"samples": samples, "corrections": corrections})

    return mend

"""What every table of a case has: its place, and ways to object to what it holds."""

from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from operator import is_
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationInfo, ValidatorFunctionWrapHandler, WrapValidator

from calculations.expressions.nodes import Expr
from calculations.refusal import Refusal

# Shares typed as decimals rarely sum exactly.
TOLERANCE = 1e-9

Maybe = Expr | None
Given = TypeVar("Given", bound="Part")


class Caution(str):
    """A warning about one key. It reads "place: text"; `owner` names the herd or stream that it is about."""

    __slots__ = ("key", "owner", "place", "text")

    place: str
    key: str
    text: str
    owner: str

    def __new__(cls, place: str, text: str, owner: str = "") -> Self:
        caution = super().__new__(cls, f"{place}: {text}")
        caution.place, caution.key, caution.text, caution.owner = place, place.rpartition(".")[2], text, owner
        return caution

    def __getnewargs__(self) -> tuple[str, str, str]:  # type: ignore[override]
        return self.place, self.text, self.owner


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True)

    # A slot, since pydantic's private attributes would double the time that validation takes.
    __slots__ = ("_path",)

    def stand_at(self, path: str) -> None:
        object.__setattr__(self, "_path", path)

    def place(self, key: str) -> str:
        path = getattr(self, "_path", "")
        return f"{path}.{key}" if path else key

    def need(self, key: str) -> Expr:
        """A value that only some methodologies or options ask for, now that an equation does."""
        value: Maybe = getattr(self, key)
        if value is None:
            raise Refusal(f"{self.place(key)}: is missing, and the equations need it")
        return value

    def caution(self, key: str, text: str, owner: str = "") -> Caution:
        return Caution(self.place(key), text, owner or getattr(self, "name", ""))


def _once(given: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    known: Validated | None = info.context
    if known is None:
        return validate(given)
    if (key := (id(given), info.field_name)) not in known:
        known[key] = given, validate(given)
    return known[key][1]


# For a key that month after month takes from the design. With `Validated` as context, they share one result.
DESIGNED = WrapValidator(_once)
# By the `id` of what was given, which is kept so that nothing else can take that id.
Validated = dict[tuple[int, str | None], tuple[object, object]]

_sound_keys: set[tuple[object, ...]] = set()
_MOST_REMEMBERED = 1000


def by_its_keys(part: Given, rules: Callable[[Given], Iterable[str]]) -> list[str]:
    """For `rules` that look only at which keys are given. Month after month gives the same, so each passes once."""
    keys = (rules, *map(is_, part.__dict__.values(), repeat(None)))
    if keys in _sound_keys:
        return []
    if not (problems := list(rules(part))) and len(_sound_keys) < _MOST_REMEMBERED:
        _sound_keys.add(keys)
    return problems


def one_of(part: Part, *keys: str, required: bool = True) -> Iterator[str]:
    given = _given(part, keys)
    if len(given) > 1:
        yield f"{part.place(given[0])}: it and {given[1]} are two ways to one quantity; give only one"
    elif required and not given:
        yield f"{part.place(keys[0])}: is missing; give it, or {' or '.join(keys[1:])}"


def only_with(part: Part, key: str, *partners: str) -> Iterator[str]:
    if getattr(part, key) is not None and not _given(part, partners):
        yield f"{part.place(partners[0])}: is missing, and {key} means nothing without it"


def together(part: Part, first: str, second: str) -> Iterator[str]:
    if (getattr(part, first) is None) != (getattr(part, second) is None):
        yield from only_with(part, first, second)
        yield from only_with(part, second, first)


def _given(part: Part, keys: tuple[str, ...]) -> list[str]:
    values = part.__dict__
    return [key for key in keys if values[key] is not None]

"""Keeps what a release offered working after it has moved or been renamed.

The old names are found only at run time, so the type check refuses them in Kraal's own code, and they
add no import between layers.
"""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def moved_names(module: str, /, **homes: str) -> None:
    """`moved_names(__name__, Old="New", gone="other.module:name")`, at the end of the module that had them."""
    namespace = vars(sys.modules[module])
    earlier = namespace.get("__getattr__")

    def find(name: str) -> Any:
        if name in homes:
            return resolve_name(homes[name] if ":" in homes[name] else f"{module}:{homes[name]}")
        if earlier:
            return earlier(name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    namespace["__getattr__"] = find


def moved_modules(package: str, /, **homes: str) -> None:
    """`moved_modules(__name__, old="full.new.name")`, in the `__init__.py` of the package that had them."""
    _MOVED.homes.update({f"{package}.{old}": new for old, new in homes.items()})
    if _MOVED not in sys.meta_path:
        sys.meta_path.insert(0, _MOVED)


def renamed_arguments(
    **new_names: str,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """`@renamed_arguments(old="new")` lets a function or class take a keyword under the name that it had."""

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        if isinstance(function, type):
            maker = "__new__" if issubclass(function, tuple) else "__init__"
            setattr(function, maker, decorate(getattr(function, maker)))
            return function

        @wraps(function)
        def accepting(*arguments: Any, **keywords: Any) -> Returned:
            for old in new_names.keys() & keywords.keys() if keywords else ():
                if new_names[old] in keywords:
                    raise TypeError(f"{function.__name__}() got both {old!r} and {new_names[old]!r}")
                keywords[new_names[old]] = keywords.pop(old)
            return function(*arguments, **keywords)

        vars(accepting)["renamed_arguments"] = new_names
        return accepting

    return decorate


def renamed_attribute(new_name: str) -> Any:
    """`old = renamed_attribute("new")`, in the body of a class."""
    return property(lambda self: getattr(self, new_name), lambda self, value: setattr(self, new_name, value))


class ReadByKey:
    """For a declared type that was a dictionary: by key, it still gives the JSON that it is stored as."""

    if not TYPE_CHECKING:

        def __contains__(self, name: str) -> bool:
            fields = type(self).model_fields
            return name in fields or any(field.alias == name for field in fields.values())

        def __getitem__(self, name: str) -> Any:
            if name not in self:
                raise KeyError(name)
            only = {name} if name in type(self).model_fields else None
            return self.model_dump(mode="json", include=only)[name]

        def __or__(self, other: dict[str, Any]) -> dict[str, Any]:
            return self.model_dump(mode="json") | other

        def get(self, name: str, default: Any = None) -> Any:
            return self.__getitem__(name) if name in self else default


class _MovedModules(MetaPathFinder, Loader):
    def __init__(self) -> None:
        self.homes: dict[str, str] = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        for old, new in self.homes.items():
            if name == old or name.startswith(f"{old}."):
                return ModuleSpec(name, self, loader_state=new + name.removeprefix(old))
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The very same module under both names, so that nothing in it is defined or registered twice.
        assert module.__spec__
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)


_MOVED = _MovedModules()

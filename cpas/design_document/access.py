"""Who may download a design document. Beyond staff, nobody may until an app above this one says so."""

from collections.abc import Callable

from cpas.design_document.models import Version
from poa.accounts.models import User

Reader = Callable[[User, Version], bool]
_readers: list[Reader] = []


def register_reader(rule: Reader) -> Reader:
    """Lets others download the issued versions for which `rule(user, version)` is true. Never a draft."""
    _readers.append(rule)
    return rule


def may_download(user: User, version: Version) -> bool:
    return user.is_programme_staff or (
        version.number is not None and any(rule(user, version) for rule in _readers)
    )

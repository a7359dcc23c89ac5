"""The list of a signed version's files. Its own SHA-256 is the version's one hash. No Django."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

from calculations.refusal import Refusal

FORMAT = 1

NAME = "manifest.json"
PDF = "report.pdf"
DOCX = "report.docx"
WORKBOOK = "workbook.xlsx"
SNAPSHOT = "snapshot.json"


def canonical(data: Any) -> bytes:
    """The same data always gives the same bytes."""
    text = json.dumps(data, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return text.encode()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def result_path(result_id: int, part: str) -> str:
    """`part` is dossier, case, values or trace."""
    return f"results/{result_id}/{part}.json"


def dump(files: Mapping[str, str]) -> bytes:
    """`files` gives each path's SHA-256."""
    return canonical({"format": FORMAT, "files": dict(files)})


def load(content: bytes) -> dict[str, str]:
    try:
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise Refusal(f"{NAME} is in format {stored['format']}, which needs a newer Kraal.")
        files = dict(stored["files"].items())
        if unhashed := [path for path, sha256 in files.items() if not re.fullmatch("[0-9a-f]{64}", sha256)]:
            raise Refusal(f"{NAME} gives no SHA-256 for {unhashed[0]}.")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise Refusal(f"{NAME} is not a list of files and their hashes.") from error
    return files

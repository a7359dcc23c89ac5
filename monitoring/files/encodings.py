"""Bringing text files to UTF-8."""

import codecs
import io
from collections.abc import Iterator

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.mapping import Question

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp1251", "gbk", "cp932", "cp949", "big5", "utf-8")
_STRAY_BYTES = "kraal-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    strays = error.object[error.start : error.end]
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in strays), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def to_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    """The text as UTF-8, and whether its letters beyond ASCII are in doubt."""
    marked = _marked_encoding(data)
    if not marked:
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii() or _is_utf8(data):
            return data, False
    chosen = marked or encoding or "cp1252"
    try:
        b"a".decode(chosen, "ignore")  # Turns away codecs that are not text encodings.
        errors = "strict" if marked or (encoding and chosen != "utf-8") else _STRAY_BYTES
        recoded = io.BytesIO()
        for text in _decoded(data, chosen, errors):
            recoded.write(text.encode())
            limits.check_size(name, recoded.tell(), limits.FILE_BYTES, "of text")
    except LookupError:
        raise Refusal(f"{name}: {chosen!r} is not a text encoding. Try cp1252.") from None
    except UnicodeError:
        raise Refusal(f"{name}: is not valid {chosen} text. Save it again as CSV UTF-8.") from None
    return recoded.getvalue(), not (marked or encoding)


def encoding_question(place: str, text: str) -> Question:
    """`text` was read as cp1252 for want of anything better: show how else it could read."""
    raw = b"".join(c.encode("cp1252", "ignore") or c.encode("latin-1", "replace") for c in text)
    readings: dict[str, str] = {}
    for encoding in _CODE_PAGES:
        try:
            readings.setdefault(
                raw.decode(encoding, _STRAY_BYTES if encoding == "utf-8" else "strict"), encoding
            )
        except UnicodeError:
            continue
    return Question(
        f"{place}: the file is not UTF-8 and does not state its encoding, so “{text}” may be misspelt. "
        "Which encoding is it in?",
        "encoding",
        {encoding: reading for reading, encoding in readings.items()},
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) > start.count(0) - zeros.count(0):
            return encoding
    return None


def _decoded(data: bytes, encoding: str, errors: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for start in range(0, len(data), limits.MB):
        yield decoder.decode(data[start : start + limits.MB], start + limits.MB >= len(data))


def _is_utf8(data: bytes) -> bool:
    try:
        for _ in _decoded(data, "utf-8", "strict"):
            pass
    except UnicodeError:
        return False
    return True

"""How much work a file is, told without reading it."""

import zipfile
from typing import IO

from monitoring.files.opening import is_workbook


def unpacked_size(stream: IO[bytes]) -> int:
    """A small workbook can hold millions of cells. The stream is left at its start."""
    size = stream.seek(0, 2)
    stream.seek(0)
    try:
        if is_workbook(stream.read(8)):
            return max(size, sum(member.file_size for member in zipfile.ZipFile(stream).infolist()))
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        pass  # An XLS file, or damage that its reader will name.
    finally:
        stream.seek(0)
    return size

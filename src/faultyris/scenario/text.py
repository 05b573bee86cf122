"""Opening users' files: existence, size and text encoding are settled here, once."""

import codecs
import re
import stat
from pathlib import Path

from faultyris.errors import InputError

MEGABYTE = 10**6
MAX_TEXT_BYTES = 2 * MEGABYTE  # a table of 4,096 faults in UTF-16 takes a quarter of this

_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # comes along with a copy from a README
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path, limit: int) -> None:
    """Refuse a path that is no file, or one of more than `limit` bytes."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: is not a regular file")
    size = status.st_size
    if size > limit:
        raise InputError(
            f"{path}: is {size / MEGABYTE:.1f} MB; the limit for this kind of file is "
            f"{limit / MEGABYTE:g} MB"
        )


def read_text(path: Path, only_ascii_matters: bool = False, limit: int = MAX_TEXT_BYTES) -> str:
    """The file's text with plain newlines, from UTF-8, UTF-16 or UTF-32.

    A legacy code page does not say which one it is. It is accepted only where no character
    outside ASCII can change the result.
    """
    require_file(path, limit)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not (only_ascii_matters and encoding == "utf-8"):
            line = data[: error.start].count(b"\n") + 1
            raise InputError(
                f"{path}, line {line}: is not valid {encoding.upper()}; save the file as UTF-8"
            ) from None
        text = data.decode("ascii", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    return _CODE_FENCE.sub("", text)

"""Reads a path as people give it, and a text file in whichever encoding it was saved."""

import codecs
import os
import re
from pathlib import Path

from fdrepro.errors import InputError, located, quoted

MAX_BYTES = 1_000_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_path(value: object, what: str) -> Path:
    """Return a path with a leading ~ expanded, which a shell leaves alone after an equals sign."""
    with located(what):
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"needs a path, not {quoted(value)}")
        text = os.fsdecode(value)
        if not text.strip():
            raise InputError("the path is empty; write . for the current folder")
        if "\0" in text:
            raise InputError(f"{quoted(text)} holds a character that no path can")
        try:
            return Path(text).expanduser()
        except RuntimeError:
            first = Path(text).parts[0]
            raise InputError(
                f"no home folder is known for {first}; write ./{first} if that is really its name"
            ) from None


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if _is_workbook(path, raw):
        raise InputError(f"{path}: the file is a workbook, not text; save its sheet as CSV")
    if len(raw) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes:,} bytes")
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)][:1]
    if not encodings and 0 in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError as error:
            # Read as Windows-1252, UTF-8's Latin and Greek letters and its minus would be silently garbled.
            if encoding == "utf-8" and re.search(rb"[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}", raw):
                line = raw.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{path}, line {line}: a stray byte in UTF-8 text; retype the line"
                ) from None
    raise InputError(f"{path}: the file is not text in UTF-8, UTF-16 or Windows-1252")


def _is_workbook(path: Path, raw: bytes) -> bool:
    """Recognise a spreadsheet's own format by its first bytes, since some programs name plain text .xls."""
    is_archive = raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    has_suffix = path.suffix.lower().startswith((".xls", ".ods", ".numbers"))
    return is_archive and (has_suffix or b"xl/workbook" in raw or b"opendocument.spreadsheet" in raw)

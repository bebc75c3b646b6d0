"""Input files to text, whatever their encoding and line ends."""

import codecs
import re
import warnings
from pathlib import Path

from trochos.reducer.exceptions import CaseError

LARGEST_TEXT = 2_000_000
# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED_PAGE = re.compile(rb"#.{0,20}coding[:=] *(?:cp|windows)-?(125[0-8]|874|93[26]|949|950)", re.IGNORECASE)
# Western words seldom have three accented letters in a row; other scripts read as code page 1252 do.
_GARBLED_VALUE = re.compile(r"=[^#\n]{0,200}[^\x00-\x7f]{3}")


def read_text(path: str | Path, largest: int = LARGEST_TEXT) -> str:
    """A file's text with \\n line ends. Raises CaseError if it cannot be read, is too large or is not text."""
    return decoded(read_bytes(path, largest), path, largest)


def read_bytes(path: str | Path, largest: int = LARGEST_TEXT) -> bytes:
    """Up to one byte more than `largest`. Raises CaseError if the file cannot be read."""
    try:
        with Path(path).open("rb") as file:
            return file.read(largest + 1)
    except (OSError, ValueError) as error:
        raise CaseError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None


def decoded(data: bytes, path: str | Path, largest: int = LARGEST_TEXT) -> str:
    """`read_text` for the bytes of the file at `path`."""
    if len(data) > largest:
        raise CaseError(f"{path}: too large for an input file; allowed: up to {largest} bytes")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise CaseError(f"{path}: a workbook or document, not plain text; save it as text, CSV or .xlsx")
    encoding = _encoding(data)
    text = data.decode(encoding or "cp1252", errors="replace")
    if encoding is None and _GARBLED_VALUE.search(text):
        advice = "save the file as UTF-8, or name its code page in a first line such as # coding: cp1251"
        warnings.warn(f"{path}: text may be garbled, as it is not Unicode; {advice}", UnicodeWarning, stacklevel=2)
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    text = re.sub("[\ufeff\u200b]", "", text).rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise CaseError(f"{path}, line {line}: holds a zero byte, so it is not text; save it as UTF-8")
    return text


def encoded_like(original: bytes, text: str) -> bytes:
    """Text in the encoding and with the line ends of an `original` file; or in marked UTF-8, if that cannot hold it."""
    encoding = "utf-8-sig" if original.startswith(codecs.BOM_UTF8) else _encoding(original) or "cp1252"
    if "\r\n" in original.decode(encoding, errors="replace"):
        text = text.replace("\n", "\r\n")
    try:
        data = text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode("utf-8-sig")
    return data if data.decode(_encoding(data) or "cp1252", errors="replace") == text else text.encode("utf-8-sig")


def _encoding(data: bytes) -> str | None:
    """The encoding of a file's bytes, or None for a code page that the file does not name."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[::2].count(0), data[1::2].count(0)
    if abs(even - odd) > len(data) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := _DECLARED_PAGE.search(data[:200]):
        return f"cp{declared[1].decode()}"
    # One stray byte must not garble a file that is otherwise UTF-8.
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    # Windows' pages 1250 to 1258 agree on digits, µ, ° and ·, so the choice among them changes no number.
    return "utf-8" if 2 * broken <= sum(not letter.isascii() for letter in text) else None

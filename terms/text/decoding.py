"""From files as people save them to clean text."""

import codecs
import re
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, LineError

# About 50 times a flat d = 25 surface code, and still within a laptop's memory.
MAX_BYTES = 1 << 30
MAX_LINES = 20_000_000

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 4096
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def read_file(path: Path) -> str:
    try:
        if path.is_file() and path.stat().st_size > MAX_BYTES:
            raise _too_large(str(path))
        with path.open("rb") as stream:
            return read_stream(stream, str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_stream(stream: BinaryIO, name: str) -> str:
    """The text as it was saved. A model or a circuit cleans its own."""
    try:
        data = bytearray(stream.read(_SNIFFED_BYTES))
        encoding = _wide_encoding(data)
        if encoding is None and len(_CONTROL_BYTES.findall(data)) > 2 + len(data) // 32:
            raise LineError(1, "binary data (NUL or control bytes), not Stim text")
        while chunk := stream.read(1 << 18):
            data += chunk
            if len(data) > MAX_BYTES:
                raise _too_large(name)
        if encoding is None and data and not data.endswith(b"\n"):
            data += b"\n"  # cheaper here than once it is a string
        return _decoded(data, encoding)
    except LineError as error:
        raise error.within(name) from None


def clean(text: str) -> str:
    """Drop byte-order marks, make every line end in LF, and refuse what Stim would cut short."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")
        text = text.encode(errors="replace").decode()
    if (at := text.find("\0")) >= 0:
        raise LineError(text.count("\n", 0, at) + 1, "a NUL byte: binary data, or a damaged file")
    if len(text) > MAX_LINES and text.count("\n") > MAX_LINES:
        raise LineError(MAX_LINES + 1, f"more than the limit of {MAX_LINES:,} lines")
    return text if text.endswith("\n") or not text else text + "\n"


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: larger than the limit of {MAX_BYTES >> 20:,} MiB")


def _wide_encoding(head: bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself: the text is nearly all ASCII, so every other byte is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) > 1 and min(even, odd) < 0.05 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decoded(data: bytearray, wide_encoding: str | None) -> str:
    try:
        return data.decode(wide_encoding or "utf-8")
    except UnicodeDecodeError as error:
        if wide_encoding:
            line = data[: error.start].count(b"\n") + 1
            raise LineError(line, f"not valid {wide_encoding.upper()}: {error.reason}") from None
        # Only comments and tags may hold such bytes, and neither bears on a verdict.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")

"""From files as people save them to clean text."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError, LineError
from ..limits import MAX_FILE_BYTES, MAX_FILE_LINES

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP = b"\x1f\x8b"
_OTHER_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"\xfd7zXZ": "xz",
    b"BZh91AY": "bzip2",
    b"\x28\xb5\x2f\xfd": "zstd",
}
_SNIFFED_BYTES = 4096
_CHUNK_BYTES = 1 << 18
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def read_file(path: Path) -> str:
    try:
        if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(str(path))
        with path.open("rb") as stream:
            return read_stream(stream, str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_stream(stream: BinaryIO, name: str) -> str:
    """The text as it was saved, unpacked if gzipped. A model or a circuit cleans its own."""
    try:
        data = bytearray(stream.read(_SNIFFED_BYTES))
        packed = data.startswith(_GZIP)
        if not packed:
            _require_text(data)
        while chunk := stream.read(_CHUNK_BYTES):
            data += chunk
            if len(data) > MAX_FILE_BYTES:
                raise _too_large(name)
        if packed:
            data = _unpacked(data, name)
        encoding = _wide_encoding(data[:_SNIFFED_BYTES])
        if encoding is None and b"\n" in data and not data.endswith(b"\n"):
            data += b"\n"  # cheaper here than once it is a string
        return _decoded(data, encoding)
    except LineError as error:
        raise error.within(name) from None


def _require_text(head: bytearray) -> None:
    for mark, archive in _OTHER_ARCHIVES.items():
        if head.startswith(mark):
            raise LineError(1, f"binary data, packed by {archive}; unpack it, or use gzip")
    if not _wide_encoding(head) and len(_CONTROL_BYTES.findall(head)) > 2 + len(head) // 32:
        raise LineError(1, "binary data (NUL or control bytes), not Stim text")


def _unpacked(packed: bytearray, name: str) -> bytearray:
    import gzip
    import zlib

    def chunks() -> Iterator[bytes]:
        with gzip.open(io.BytesIO(packed)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk

    size = lines = 0
    data = bytearray()
    try:
        # Measured first, so that a small file which unpacks past a limit takes no memory.
        for chunk in chunks():
            if not size:
                _require_text(bytearray(chunk[:_SNIFFED_BYTES]))
            size, lines = size + len(chunk), lines + chunk.count(b"\n")
            if size > MAX_FILE_BYTES:
                raise _too_large(f"{name}, once unpacked")
            if lines > MAX_FILE_LINES:
                raise _too_many_lines()
        for chunk in chunks():
            data += chunk
    except (OSError, EOFError, zlib.error) as error:
        raise InputError.about(name, f"a damaged gzip file: {error}") from None
    return data


def clean(text: str) -> str:
    """Drop byte-order marks, make every line end in LF, and refuse what Stim would cut short."""
    text = with_line_feeds(text)
    if not text.isascii():
        text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")
        text = text.encode(errors="replace").decode()
    if (at := text.find("\0")) >= 0:
        raise LineError(text.count("\n", 0, at) + 1, "a NUL byte: binary data, or a damaged file")
    if len(text) > MAX_FILE_LINES and text.count("\n") > MAX_FILE_LINES:
        raise _too_many_lines()
    return text if text.endswith("\n") or not text else text + "\n"


def with_line_feeds(text: str) -> str:
    """To Stim a lone CR is a space. It ends a line only in a text that has no other ending."""
    if "\r" not in text:
        return text
    return text.replace("\r\n", "\n").replace("\r", " " if "\n" in text else "\n")


def has_lone_cr(saved: str, line: int) -> bool:
    """Whether that line of the text, as it was saved, has a CR that `clean` took for a space."""
    lines = saved.split("\n", line)
    return max(line, 2) <= len(lines) and "\r" in lines[line - 1].rstrip("\r")


def _too_many_lines() -> LineError:
    return LineError(MAX_FILE_LINES + 1, f"more than the limit of {MAX_FILE_LINES:,} lines")


def _too_large(name: str) -> InputError:
    return InputError.about(name, f"larger than the limit of {MAX_FILE_BYTES >> 20:,} MiB")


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

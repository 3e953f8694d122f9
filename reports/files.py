"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ..terms.errors import InputError


def write_whole(path: Path, text: str, *, with_folders: bool = False) -> None:
    data = text.encode(errors="backslashreplace")
    try:
        if with_folders:
            path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():  # a device or a pipe, which must not be replaced
            with suppress(BrokenPipeError):  # its reader has gone away
                path.write_bytes(data)
            return
        final = Path(os.path.realpath(path))
        draft = final.with_name(f".demfuzz-{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None

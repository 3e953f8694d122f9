"""Between a decoder's arrays and the ints in whose bits the judge holds shots and answers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ....terms.errors import InputError
from ..outputs import unwanted
from .routes import Answers, Route

# None for a shot that the decoder has discarded.
Row = Sequence[int | None]


def events_of(shots: Sequence[int], detectors: int) -> Any:
    import numpy as np

    width = -(-detectors // 8)
    packed = np.frombuffer(b"".join(shot.to_bytes(width, "little") for shot in shots), np.uint8)
    bits = np.unpackbits(packed.reshape(-1, width), axis=1, count=detectors, bitorder="little")
    return bits.astype(bool)


def plain(answers: Answers) -> Answers:
    """With nothing but arrays of numbers and bytes, so that it can leave the sandbox."""
    if answers.route == "files":
        return answers
    return answers._replace(results=[_array(each, answers.route) for each in answers.results])


def _array(result: object, route: Route) -> Any:
    import numpy as np

    if route == "compiled" and not isinstance(result, np.ndarray):
        raise unwanted(result, "a NumPy array of packed bits")
    try:
        array = np.asarray(result)
    except ValueError:
        raise InputError("the shots have answers of different lengths") from None
    if not array.ndim or array.dtype.kind not in "biuf":
        raise unwanted(result, "a boolean array with a row for each shot")
    return array


def answers_in(result: Any, route: Route, shots: int, observables: int) -> Row:
    """Raises InputError, with a sentence, if it has the wrong shape. It is as strict as sinter."""
    import numpy as np

    width = -(-observables // 8)
    if route == "function":
        _require_shape(result, (shots, observables))
        if result.dtype != bool and (stray := result[(result != 0) & (result != 1)]).size:
            raise InputError(f"Its answer should hold only 0 and 1, and has {stray[0]}")
        result = np.packbits(result.astype(bool), axis=1, bitorder="little")
    elif route == "files":
        if result is None or len(result) != shots * width:
            written = "no file" if result is None else f"{len(result):,}"
            raise InputError(f"Its answer should take {shots * width:,} bytes; it wrote {written}")
        result = np.frombuffer(result, np.uint8).reshape(shots, width)
    elif result.dtype != np.uint8:
        raise InputError(f"Its answer should be packed into uint8, and is {result.dtype}")
    elif result.shape != (shots, width + 1):  # one more byte, if it is not 0, discards the shot
        _require_shape(result, (shots, width))
    data, step = result.tobytes(), result.shape[1]
    return [
        None
        if step > width and data[at + width]
        else int.from_bytes(data[at : at + width], "little")
        for at in range(0, len(data), step)
    ]


def _require_shape(result: Any, shape: tuple[int, int]) -> None:
    if result.shape != shape:
        raise InputError(f"Its answer should have the shape {shape}, and has {result.shape}")

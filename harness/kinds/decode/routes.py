"""Inside the sandbox: calling a decoder by one of its routes. Nothing is judged here.

sinter is never imported. Whatever has one of its two methods is taken for a `sinter.Decoder`.
"""

from __future__ import annotations

import inspect
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

Route = Literal["function", "compiled", "files"]
_METHODS: dict[Route, str] = {"compiled": "compile_decoder_for_dem", "files": "decode_via_files"}


class Questions(NamedTuple):
    # Boolean arrays with a row for each shot. A compiled decoder gets them all, one by one.
    batches: Sequence[Any]
    # How the names of temporary folders start, so that they can be removed after a crash.
    prefix: str
    # Whether to go by files, though the decoder can be compiled.
    by_files: bool = False


class Answers(NamedTuple):
    route: Route
    # What came back for each batch. By files it is the bytes that were written, if any were.
    results: list[Any]
    has_both_routes: bool = False
    is_a_class: bool = False


def adapted(found: object) -> Callable[..., object] | None:
    return SinterDecoder(found) if routes_of(found) else None


def routes_of(found: object) -> list[Route]:
    """Those that it has written itself: sinter's base class only passes from one to the other."""
    return [route for route, name in _METHODS.items() if _is_its_own(getattr(found, name, None))]


def _is_its_own(method: object) -> bool:
    package = str(getattr(method, "__module__", "")).partition(".")[0]
    owner = getattr(method, "__qualname__", "").partition(".")[0]
    return callable(method) and (package, owner) != ("sinter", "Decoder")


def by_function(function: Callable[..., object], model: Any, questions: Questions) -> Answers:
    results = [_copy(function(model.copy(), batch.copy())) for batch in questions.batches]
    return Answers("function", results)


class SinterDecoder:
    """A function of a model and its questions. Its other parameters are those of the class."""

    def __init__(self, found: Any) -> None:
        self._found, self._routes = found, routes_of(found)
        self._made: dict[str, Any] = {}
        # So that what compiled code raises, and the lines that run, count as the decoder's own.
        self.__module__ = getattr(found, "__module__", "") or ""
        by_place = inspect.Parameter.POSITIONAL_ONLY
        own = [inspect.Parameter(name, by_place) for name in ("_model", "_detection_events")]
        self.__signature__ = inspect.Signature([*own, *_keywords_of(found)])

    def __call__(self, model: Any, questions: Questions, /, **keywords: object) -> Answers:
        has_both, is_a_class = len(self._routes) > 1, isinstance(self._found, type)
        if not questions.batches:
            return Answers(self._routes[0], [], has_both, is_a_class)
        decoder = self._instance(keywords)
        if "compiled" in self._routes and not questions.by_files:
            try:
                compiled = decoder.compile_decoder_for_dem(dem=model.copy())
            except NotImplementedError:
                if not has_both:
                    raise
            else:
                decode = compiled.decode_shots_bit_packed
                packed = map(_packed, questions.batches)
                results = [_copy(decode(bit_packed_detection_event_data=b)) for b in packed]
                return Answers("compiled", results, has_both, is_a_class)
        with tempfile.TemporaryDirectory(prefix=questions.prefix) as folder:
            written = [_by_files(decoder, model, b, Path(folder)) for b in questions.batches]
        return Answers("files", written, False, is_a_class)

    def _instance(self, keywords: dict[str, object]) -> Any:
        """One serves for many models, as in sinter."""
        if not isinstance(self._found, type):
            return self._found
        if (key := repr(keywords)) not in self._made:
            self._made = {key: self._found(**keywords)}
        return self._made[key]


def _keywords_of(found: object) -> list[inspect.Parameter]:
    if not isinstance(found, type):
        return []
    try:
        parameters = inspect.signature(found).parameters.values()
    except (TypeError, ValueError):  # it is compiled, and does not say
        return [inspect.Parameter("keywords", inspect.Parameter.VAR_KEYWORD)]
    return [
        p if p.kind is p.VAR_KEYWORD else p.replace(kind=p.KEYWORD_ONLY)
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.POSITIONAL_ONLY)
    ]


def _by_files(decoder: Any, model: Any, batch: Any, folder: Path) -> bytes | None:
    dem, shots, answers, scratch = (folder / n for n in ("dem.dem", "dets.b8", "obs.b8", "tmp"))
    model.to_file(dem)
    shots.write_bytes(_packed(batch).tobytes())
    answers.unlink(missing_ok=True)
    scratch.mkdir(exist_ok=True)
    decoder.decode_via_files(
        num_shots=len(batch),
        num_dets=model.num_detectors,
        num_obs=model.num_observables,
        dem_path=dem,
        dets_b8_in_path=shots,
        obs_predictions_b8_out_path=answers,
        tmp_dir=scratch,
    )
    with suppress(FileNotFoundError):
        return answers.read_bytes()
    return None


def _packed(batch: Any) -> Any:
    import numpy as np

    return np.packbits(batch, axis=1, bitorder="little")


def _copy(result: Any) -> object:
    """A decoder may use one buffer for every batch."""
    import numpy as np

    return np.array(result) if isinstance(result, np.ndarray) else result

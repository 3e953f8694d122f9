import codecs
import gzip
import io
import lzma
from random import Random

import pytest
import stim

import demfuzz
from demfuzz.strategies.dem import DEM
from demfuzz.strategies.dice import Dice
from demfuzz.terms.limits import MAX_NESTING
from demfuzz.terms.model import Circuit, Model, side_of_text
from demfuzz.terms.structure import target_counts, unroll, unrolled_size
from demfuzz.terms.text import decoding
from demfuzz.terms.text.precision import dem_text
from demfuzz.terms.text.reader import read_term
from demfuzz.terms.text.syntax import render
from demfuzz.terms.text.table import read_table

CLEAN = (
    "# café\nerror(0.125) D0 L1\nrepeat 2 {\n    error(0.25) D1 ^ D2\n    shift_detectors 1\n}\n"
)
SAVED_AS = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "shift-jis": CLEAN.replace("café", "表示").encode("shift-jis"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "cr within a line": CLEAN.replace("D0 L1", "D0\rL1 # \rerror(0.5) D9").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip of utf-16": gzip.compress(CLEAN.encode("utf-16")),
    "gzip in two members": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    "gzip with cr": gzip.compress(CLEAN.replace("\n", "\r").strip().encode()),
    "tabs": CLEAN.replace(" ", "\t").encode(),
    "upper case": CLEAN.upper().encode(),
    "lower case": CLEAN.lower().encode(),
    "blank lines": CLEAN.replace("\n", "\n \n\n").encode(),
    "no final newline": CLEAN.strip().encode(),
}


@pytest.mark.parametrize("data", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert Model(decoding.read_stream(io.BytesIO(data), "file")).term == read_term(CLEAN)


@pytest.mark.parametrize("padding", [1, 25_000], ids=["small", "large"])
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("error(1.5) D0", "outside [0, 1]"),
        ("error(-0.1) D0", "outside [0, 1]"),
        ("error(nan) D0", "'nan' is not a finite number"),
        ("error(0,1) D0", "decimal comma"),
        ("repeat 2 {", "unclosed block"),
        ("}", "closes no block"),
        ("error[abc", "unclosed tag"),
        ("error(0.1 D0", "unclosed arguments"),
        ("error(0.1) D0\0 D1", "NUL"),
        (f"error(0.1) D{2**60}", "out of range"),
        (f"error(0.1) L{2**32}", "out of range"),
        ("error(0.1) D" + "9" * 5000, "out of range"),
        ("error(0.1) D0 ^", "separator"),
        ("error(0.1) D0\xa0D1", r"'\xa0'"),
        ("error(0.1) D0\rerror(0.1) D1", "lone CR"),
        ("H 0", "not an instruction of a detector error model"),
        ("repeat 2 {" * 20_000, f"limit of {MAX_NESTING}"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_line_is_named_with_its_cause(tmp_path, line, cause, padding):
    file = tmp_path / "broken.dem"
    file.write_text("error(0.1) D0\n" * padding + line, encoding="utf-8")
    with pytest.raises(demfuzz.InputError) as error:
        demfuzz.check(file, "")
    assert f"broken.dem, line {padding + 1}: " in str(error.value)
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)), "binary data"),
        (gzip.compress(bytes(range(256))), "binary data"),
        (lzma.compress(CLEAN.encode()), "packed by xz"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged gzip"),
        (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "damaged gzip"),
        (gzip.compress(b" " * (2 << 20)), "once unpacked: larger than the limit of 1 MiB"),
    ],
    ids=range(6),
)
def test_what_is_no_text_or_too_much_is_refused_with_the_cause(data, cause, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 1 << 20)
    with pytest.raises(demfuzz.InputError, match=cause):
        decoding.read_stream(io.BytesIO(data), "file")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("", Model),
        ("# H 0\nERROR(0.1) D0", Model),
        ("# error(0.1) D0\nH 0", Circuit),
        ("DETECTOR(1, 2)\tD0", Model),
        ("detector[ D0] # D0", Circuit),
        ("REPEAT[{] 2 { error(0.1)\n}", Model),
        ("repeat 2 {\n} repeat 2 { h 0\n}", Circuit),
        ("\ufeff# cr\rM 0\rDETECTOR rec[-1]", Circuit),
        ("shift_detectors 1", Model),
        ("eror(0.1) D0", Model),
    ],
)
def test_a_text_is_known_by_its_first_instruction(text, kind):
    assert type(side_of_text(text, "text")) is kind


def test_shifts_on_very_many_axes_are_refused_before_they_cost_much():
    with pytest.raises(demfuzz.InputError, match="2,000 axes"):
        read_term(f"shift_detectors({'1,' * 1999}1) 0\n" + "repeat 2 {\n}\n" * 100)


def test_an_endless_stream_is_refused(monkeypatch):
    class Endless:
        def read(self, size):
            return b"\n" * min(size, 4096)

    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 1 << 20)
    with pytest.raises(demfuzz.InputError, match="larger than the limit"):
        decoding.read_stream(Endless(), "file")


def test_the_deepest_nesting_with_the_largest_counts_is_decided():
    opening = f"repeat {2**60 - 1} {{\n" * MAX_NESTING
    deep = opening + "error(0.1) D0\nerror(1e-300) L0\nshift_detectors 1\n" + "}\n" * MAX_NESTING
    assert demfuzz.check(deep, demfuzz.normalize(deep)).verdict == "equivalent"
    assert demfuzz.check(deep, deep.replace("0.1", "0.2")).verdict == "different"


def damaged_texts(count):
    random, allowed = Random(1), DEM.allowed((), ("many-errors", "long-loop"))
    pieces = [*"{}[]()^#,.\t \n-+eDLdl019\\", "error", "repeat ", "detector", "1e9", "\f"]
    for seed in range(count):
        text = render(DEM.draw(Dice(seed), allowed)[0])
        for _ in range(seed % 3):
            at = random.randrange(len(text) + 1)
            text = text[:at] + random.choice(["", *pieces]) + text[at + random.randrange(3) :]
        yield text + "\n"  # without which an unclosed tag makes Stim allocate for ever


def outcome(read, text):
    try:
        return read(text)
    except (ValueError, IndexError):
        return None


def test_our_reader_agrees_with_stims():
    accepted = 0
    for text in damaged_texts(3000):
        ours, theirs = outcome(read_term, text), outcome(stim.DetectorErrorModel, text)
        assert (ours is None) == (theirs is None), text
        if ours is not None and unrolled_size(ours) < 5000:
            accepted += 1
            assert unroll(ours) == unroll(read_term(dem_text(theirs.flattened()))), text
            assert target_counts(ours) == (theirs.num_detectors, theirs.num_observables), text
    assert 1000 < accepted < 2900


@pytest.mark.parametrize("chunk", [1, 50, 1 << 19])
def test_the_fast_reader_agrees_with_the_ordinary_one(chunk):
    def rows(errors):
        return sorted((error.line, error.p, error.targets) for error in errors)

    for text in damaged_texts(400):
        term = outcome(read_term, text)
        if term is None:
            with pytest.raises(demfuzz.InputError):
                read_table(text, 10**6, chunk)
        elif unrolled_size(term) < 5000:
            assert rows(read_table(text, 10**6, chunk).errors()) == rows(unroll(term).errors), text


def test_a_string_is_never_taken_for_a_path(here):
    (here / "model.dem").write_text("error(0.1) D0")
    with pytest.raises(demfuzz.InputError, match=r"pass Path\('model.dem'\)"):
        demfuzz.check("model.dem", "")

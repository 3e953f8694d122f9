import os
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from demfuzz.reports.folder import ReportFolder
from demfuzz.reports.records import CorpusUse, Declined
from demfuzz.reports.render.junit import junit
from demfuzz.reports.render.page.html import page
from demfuzz.reports.render.summary import summary

STORED = Path(__file__).parent / "format_1"
HOSTILE = "</pre><script>document.title='run'</script><img src=x> \x1b[2J\0\udc80 ]]> & {{7*7}}"
TAGGED_CIRCUIT = "REPEAT[</svg><img src=x>] 2 {\nH[</text><script>] 0\n}\nMX 1"


def stored(name):
    return ReportFolder(STORED / name).report()


@pytest.fixture
def hostile():
    fuzzed, trial = stored("fuzz"), stored("run")
    finding = next(f for f in fuzzed.findings if f.kind == "mismatch")
    setup = replace(fuzzed.setup, target=HOSTILE)
    tagged = finding.input.replace("error", "error[<script>]")
    finding = replace(finding, input=tagged, explanation=HOSTILE, setup=setup)
    circuit = replace(finding, id="0" * 8, input=TAGGED_CIRCUIT, output=HOSTILE, covers=(HOSTILE,))
    return replace(
        trial,
        findings=[finding, circuit],
        setup=setup,
        notes=[HOSTILE],
        warnings=[HOSTILE],
        corpus=[CorpusUse(HOSTILE, 1)],
        declined=[Declined(HOSTILE, 1)],
        coverage={"lines": 2, "reached": 1, "unreached": [f"{HOSTILE}:2"]},
        source={HOSTILE: f"ran\n{HOSTILE}"},
    )


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def assert_shows_everything_as_text(html):
    parsed = Page(html)
    names = [tag for tag, _ in parsed.tags]
    assert not {"script", "img", "link", "iframe"} & set(names)
    assert not any("src" in attributes for _, attributes in parsed.tags)
    links = [(tag, a["href"]) for tag, a in parsed.tags if not a.get("href", "#").startswith("#")]
    assert links == [("a", "https://algassert.com/crumble#circuit=REPEAT_2_{;H_0;};MX_1_")]
    assert "`" not in parsed.text
    assert [a.get("class") for _, a in parsed.tags].count("never") == 1
    assert "<script>document.title='run'</script>" in parsed.text
    assert {"summary", "findings", "claims", "agreement", "generated"} <= {
        a.get("id") for _, a in parsed.tags
    }
    assert names.count("svg") == 3
    assert any(tag == "line" and a["class"] == "marked" for tag, a in parsed.tags)


def test_users_text_stays_text_in_html(hostile):
    assert_shows_everything_as_text(page(hostile, HOSTILE))


def test_users_text_stays_text_in_xml(hostile):
    root = ElementTree.fromstring(junit(hostile, HOSTILE).encode())
    # All that Jenkins's schema allows there.
    assert set(root.attrib) == {"name", "tests", "failures", "errors", "time"}
    assert root.get("failures") == "2"
    assert int(root.get("tests")) == len(hostile.claims) + 3
    assert "<img src=x> \\x1b[2J\\x00" in root.find(".//failure").text


@pytest.mark.parametrize(("width", "verbose"), [(30, True), (100, False)])
def test_users_text_stays_text_in_a_terminal(hostile, width, verbose):
    text = summary(hostile, "a folder; rm -r x", width, verbose=verbose)
    assert text.replace("\n", "").isprintable()
    quote = '"' if os.name == "nt" else "'"
    assert f"demfuzz replay {quote}a folder; rm -r x{quote} --only" in text


@pytest.mark.parametrize(
    ("text", "drawn", "linked"),
    [
        ("", 0, 0),
        ("error(0.1)", 0, 0),
        ("{'shots': 3}", 0, 0),
        ("H[open", 0, 0),
        ("H 0", 1, 1),
        ("H 16000000", 0, 1),
        ("REPEAT 1000000000000 {\nM 0\nDETECTOR(1) rec[-1]\nSHIFT_COORDS(1)\n}", 0, 1),
    ],
)
def test_only_what_can_be_drawn_is_drawn(text, drawn, linked):
    report = stored("fuzz")
    html = page(
        replace(report, findings=[replace(report.findings[0], input=text, output=None)]), ""
    )
    assert (html.count("<svg"), html.count("crumble#")) == (drawn, linked)


def test_a_long_source_is_shown_around_the_lines_that_never_ran():
    source = {"a:b.py": "\n".join(f"statement_{n};" for n in range(1, 501))}
    coverage = {"lines": 500, "reached": 497, "unreached": ["a:b.py:300-302"]}
    html = page(replace(stored("fuzz"), source=source, coverage=coverage), "")
    assert re.findall(r'class="never".*statement_(\d+)', html) == ["300", "301", "302"]
    assert re.findall(r"statement_(\d+)", html) == [str(n) for n in range(296, 307)]


@pytest.mark.slow
def test_the_page_works_in_a_browser(hostile, here):
    browser = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if browser is None:
        pytest.skip("no Chromium or Chrome is installed")
    (here / "report.html").write_text(page(hostile, "out"), "utf-8")
    offline = ("background-networking", "component-update", "sync", "quic", "gpu")
    command = [browser, "--headless", "--no-first-run", *(f"--disable-{name}" for name in offline)]
    command += ["--no-sandbox"] * (os.geteuid() == 0)
    command += [
        f"--user-data-dir={here / 'profile'}",
        "--dump-dom",
        (here / "report.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=100, check=True).stdout
    assert_shows_everything_as_text(dom)
    assert "<title>demfuzz report" in dom

import base64
import html.parser
import io
import json
import os
import re
import shutil
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import attrs
import pytest
from rich.console import Console

import agewise
from agewise.figures import Axis, Figure, Series
from agewise.report import to_html
from agewise.report.tables import TextTable
from agewise.report.terminal import print_tables
from agewise.study import Analysis, Findings

NASTY = '<script>document.title="run"</script>$x^$ \x1b[31m[bold]=1+1 轴承'
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def figures(self):
        """The text in each."""
        sources = (attributes["src"].partition(",")[2] for tag, attributes in self.tags if tag == "img")
        return [" ".join(ElementTree.fromstring(base64.b64decode(source)).itertext()) for source in sources]


@pytest.fixture
def nasty(cli):
    cli("new", "system")
    name = json.dumps("_" + NASTY.partition("</script>")[2])
    part = f'name = {name}\ndistribution = {{ model = "exponential", mean = "9 a" }}\n'
    part += 'acceleration = { model = "arrhenius", activation_energy = 0.5 }\n'
    study = f'title = {json.dumps(NASTY)}\n[analysis."../x"]\nmethod = "system"\nuse = {{ temperature = "25 degC" }}\n'
    Path("nasty.toml").write_text(f'{study}[[analysis."../x".components]]\n{part}', encoding="utf-8")
    return cli("run", "nasty.toml", "--report", "nasty.html", "--figures", "figures")


def test_the_page_is_whole_and_is_rebuilt_from_the_saved_result(cli):
    cli("new", "life-test")
    cli("run", "--report", "first.html", "--out", ".")
    result = json.loads(Path("life-test.json").read_bytes())
    for name in ("life-test.toml", "class_b_motorettes.csv"):
        Path(name).unlink()
    assert cli("report", "life-test.json").exit_code == 0
    assert Path("life-test.html").read_bytes() == Path("first.html").read_bytes()
    page = Page(Path("first.html").read_text(encoding="utf-8"))
    for wanted in (
        result["analyses"]["motors"]["answer"][0],
        result["study"],
        result["files"][1]["sha256"],
        "MIL-HDBK",
    ):
        assert wanted in page.text
    assert all(
        value.startswith("data:") for _, tag in page.tags for key, value in tag.items() if key in ("src", "href")
    )
    assert len(page.figures()) == 7
    assert "Time (h)" in page.figures()[0]


def test_users_text_stays_text(nasty):
    page = Page(Path("nasty.html").read_text(encoding="utf-8"))
    assert "script" not in dict(page.tags)
    assert NASTY.replace("\x1b", "\\x1b") in page.text
    assert "_$x^$ \\x1b[31m[bold]=1+1 轴承" in page.figures()[0]
    assert "\x1b" not in nasty.stdout
    assert "[bold]=1+1" in nasty.stdout
    png, svg = sorted(Path("figures").iterdir())
    assert (png.stem, png.suffix, svg.suffix) == (svg.stem, ".png", ".svg")
    assert struct.unpack(">I", png.read_bytes().partition(b"pHYs")[2][:4])[0] == round(300 / 0.0254)


@attrs.frozen(kw_only=True)
class Drawn(Findings):
    number: float


@attrs.frozen(kw_only=True)
class Strangers(Analysis[Drawn]):
    name = "strangers"

    def compute(self):
        good = Figure("Mine", Axis("x", "h"), Axis("y"), [Series("line", [1, 2], [3, 4])])
        uneven = attrs.evolve(good, series=[Series("no other edge", [1, 2], [3, 4], "band")])
        return Drawn(number=4.25, figures=[lambda _: 1 / 0, uneven, good])


def test_a_strangers_analysis_gets_the_report_and_a_failed_figure_costs_no_number():
    registry = agewise.Registry()
    registry.add(Strangers)
    result = agewise.run({"analysis": {"it": {"method": "strangers"}}}, registry=registry)
    page = Page(to_html(result))
    assert (len(page.figures()), page.text.count("could not be drawn"), "4.25" in page.text) == (1, 2, True)
    assert "<html" not in result._repr_html_()
    assert "4.25" in result._repr_html_()


def test_a_report_replaces_only_a_report(cli):
    cli("new", "test-plan")
    assert cli("run", "--report", "test-plan.toml").exit_code == cli("report", "test-plan.toml").exit_code == 2
    assert cli("run", "--report", "a.html").exit_code == cli("run", "--report", "a.html").exit_code == 0


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_in_a_browser(nasty, tmp_path):
    # A frame around the page, since the page itself allows no script.
    probe = """<iframe id=f src=nasty.html width=900></iframe><pre id=out></pre><script>f.onload = () => {
      const d = f.contentDocument, term = d.querySelector('.term'), help = term.querySelector('.help');
      const before = help.offsetHeight; term.focus();
      out.textContent = JSON.stringify([d.title.slice(0, 8), [...d.images].map(i => i.naturalWidth > 0), before,
        help.offsetHeight > 0, d.documentElement.scrollWidth <= 900]); }</script>"""
    Path("probe.html").write_text(probe)
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--allow-file-access-from-files"] + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [CHROMIUM, *flags, "--dump-dom", (tmp_path / "probe.html").as_uri()], capture_output=True, timeout=120
    )
    found = re.search(r'<pre id="out">(.*?)</pre>', dom.stdout.decode())[1]
    assert json.loads(html.unescape(found)) == ["<script>", [True], 0, True, True]
    subprocess.run(
        [CHROMIUM, *flags, "--print-to-pdf=page.pdf", (tmp_path / "nasty.html").as_uri()],
        capture_output=True,
        timeout=120,
    )
    assert Path("page.pdf").read_bytes().startswith(b"%PDF")


def test_a_wide_table_is_printed_in_parts_with_no_number_cut():
    cells = [f"{number},230 (1,000 to {number},990)" for number in range(1, 8)]
    console = Console(file=io.StringIO(), width=80)
    print_tables([TextTable("wide", ["unit", *"abcdefg"], [["first", *cells]])], console)
    printed = console.file.getvalue()
    assert all(cell in printed for cell in cells)
    assert printed.count("first") == 3

"""What a slider and a long table cost in the window, each as a ratio to a run of the same study.

It needs `contrib/agewise-window[test]` and Chromium.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import attrs
import numpy as np
from playwright.sync_api import expect, sync_playwright
from timing import table

import agewise
from agewise.data import Quantity
from agewise.hosting import example_of
from agewise.study import Analysis
from agewise_window.asking import Asking

sys.path.insert(0, str(Path(__file__).parent.parent / "contrib/agewise-window/tests"))
from driver import Server, Window

ROWS, REPEATS = 100_000, 5


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def least(work):
    return min(seconds(work) for _ in range(REPEATS))


def slider(method):
    """A new life and a new reliability, at a new stress where the fit has one."""
    study = example_of(agewise.Registry().get(Analysis, method))[0]
    outcome = next(iter(agewise.run(study).analyses.values()))
    asking = Asking.of(outcome.findings, outcome.to_dict(figures=False))
    stresses = {name: Quantity(each.value + 5, each.unit) for name, each in asking.question.stresses.items()}
    question = attrs.evolve(asking.question, stresses=stresses, reliability=0.95)
    run, estimate = least(lambda: agewise.run(study)), least(lambda: asking.estimates(question))
    return [method, f"{1000 * run:.0f}", f"{1000 * estimate:.2f}", f"{estimate / run:.4f}"]


def long_table(folder):
    """Simulated lives, with one bad cell far down."""
    lives = [f"{each:.2f},failed" for each in 1000 * np.random.default_rng(0).weibull(2, ROWS) + 1]
    lives[ROWS - 1234] = "oops,failed"
    path = folder / "lives.csv"
    path.write_text("\n".join(["time (h),status", *lives]))
    settings = {"method": "life-test", "distribution": "weibull"}
    settings["data"] = {"file": str(path), "skip_rows": [ROWS - 1232]}
    run = least(lambda: agewise.run({"analysis": {"it": settings}}).to_dict(figures=False))
    yield ["The run itself, with no window", f"{run:.2f}", "1"]

    (folder / "studies").mkdir()
    server = Server(folder / "studies")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        window = Window(playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet), server)
        window.click("What life do these failures show?")
        window.choose("Life distribution", "weibull")
        for name, action in actions(window, path).items():
            took = seconds(action)
            yield [name, f"{took:.2f}", f"{took / run:.1f}"]
    server.stop()


def actions(window, path):
    def wait(selector, words=""):
        window.page.locator(selector).filter(has_text=words).first.wait_for()

    def upload():
        window.upload(path)
        wait(".bad-cell", "oops")

    def edit():
        window.page.locator(".bad-cell").click()
        window.page.keyboard.type("900\n")
        window.page.locator(".pane .error").wait_for(state="detached")

    def turn():
        window.page.locator(".grid-foot").get_by_role("button", name="First page").click()
        expect(window.cell(0, "row")).to_have_text("2")

    def leave_out():
        window.cell(0, "used").get_by_role("checkbox").click()
        wait(".grid-foot", "1 left out")

    def run():
        window.run()
        wait(".answer", "survive")

    return {
        "From choosing the file to seeing its bad cell": upload,
        "Typing over that cell, until its error is gone": edit,
        "Turning a page": turn,
        "Leaving out a row": leave_out,
        "From Run to the answer": run,
    }


if __name__ == "__main__":
    methods = ("life-test", "pseudo-life", "degradation-process", "mixed-effects", "destructive-test")
    table(["Example", "A default run (ms)", "A slider's estimates (ms)", "Ratio"], map(slider, methods))
    with tempfile.TemporaryDirectory() as scratch:
        table([f"With {ROWS:,} rows", "Seconds", "Ratio to the run"], long_table(Path(scratch)))

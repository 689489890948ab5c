"""Many studies, on any number of workers."""

import json
import subprocess
import sys
from pathlib import Path

import distributed
import joblib
import pytest

from agewise import progress, study
from support import MOTORS, analyse


@pytest.fixture
def studies(cli):
    cli("new", "life-test")
    text = Path("life-test.toml").read_text(encoding="utf-8")
    for name, content in {"a": text, "b": "not a study", "c": text + "seed = 4\n"}.items():
        Path(f"{name}.toml").write_text(content, encoding="utf-8")
    return ["a.toml", "b.toml", "c.toml"]


def saved(folder):
    return {path.name: json.loads(path.read_bytes()) for path in Path(folder).iterdir()}


def test_the_numbers_are_the_same_for_any_workers_and_a_bad_study_stops_no_other(cli, studies):
    assert (
        cli("run", *studies, "--out", "one").exit_code
        == cli("run", *studies, "--out", "two", "--jobs", "2").exit_code
        == 2
    )
    with distributed.LocalCluster(
        n_workers=2, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        cli("run", *studies, "--out", "dask", "--scheduler", cluster.scheduler_address)
        shared = json.loads(cli("run", "a.toml", "--json", "--scheduler", cluster.scheduler_address).stdout)
    one = saved("one")
    assert "error" in one["b.json"]
    assert one["a.json"]["analyses"] != one["c.json"]["analyses"]
    for other in (saved("two"), saved("dask")):
        assert {name: result["analyses"] for name, result in other.items()} == {
            name: each["analyses"] for name, each in one.items()
        }
    assert json.loads(cli("run", "a.toml", "--json", "--jobs", "2").stdout) == shared == one["a.json"]


def test_a_simulation_is_really_shared_among_workers(monkeypatch):
    sent = []
    monkeypatch.setattr(progress, "alone", lambda function, piece: sent.append(piece) or function(piece))
    with joblib.parallel_config("threading", n_jobs=2):
        shared = analyse("life-test", **MOTORS, distribution="weibull")
    assert len(sent) > 1
    assert shared.life == analyse("life-test", **MOTORS, distribution="weibull").life


def test_an_interrupt_keeps_what_has_finished(cli, studies, monkeypatch):
    def run(path, real=study.run, **options):
        if path.name == "c.toml":
            raise KeyboardInterrupt
        return real(path, **options)

    monkeypatch.setattr(study, "run", run)
    outcome = cli("run", *studies, "--out", "out")
    assert (outcome.exit_code, set(saved("out"))) == (130, {"a.json", "b.json"})
    assert "2 of 3" in outcome.stderr


def test_nothing_of_the_users_is_overwritten(cli, studies):
    cli("run", "a.toml", "--out", ".")
    good = Path("a.json").read_bytes()
    Path("a.toml").write_text("broken")
    cli("run", "a.toml", "--out", ".")
    assert (Path("a.json").read_bytes(), Path("a.failed.json").exists()) == (good, True)
    Path("c.json").write_text("mine")
    assert "did not write it" in cli("run", "c.toml", "--out", ".").stderr
    assert Path("c.json").read_text() == "mine"


def test_studies_of_one_name_keep_their_folders(cli):
    for folder in "xy":
        cli("new", "test-plan", folder)
    assert cli("run", "*/test-plan.toml", "--out", "out").exit_code == 0
    assert sorted(path.parent.name for path in Path("out").rglob("*.json")) == ["x", "y"]


def test_starting_loads_nothing_heavy():
    script = (
        "import sys, agewise; from agewise.cli import main; main(['--help'], standalone_mode=False);"
        "sys.exit(any(name in sys.modules for name in ('numpy', 'scipy', 'pandas', 'statsmodels', 'matplotlib')))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0

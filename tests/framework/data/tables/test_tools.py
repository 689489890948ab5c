"""`agewise inspect` and `agewise new --data`."""

import json
import re
import tomllib
from pathlib import Path

import pytest

LOT = "Temp (°C),Hours,Tested,Failures\n100,168,50,1\n100,500,50,4\n120,168,40,9\n"


def test_inspect_gives_the_reason_for_each_role(saved, cli):
    path = saved("No.,LED,Hours,Lumens,Who\n1,a,0,9,Li\n2,b,0,8,Li\n3,a,100,7,Li\n4,b,100,6.5,Li\n")
    columns = json.loads(cli("inspect", path, "--json").stdout)["columns"]
    assert [(each["read_as"], each["why"]) for each in columns] == [
        ("row number", "it counts 1, 2, 3 …"),
        ("unit", "it tells apart the rows of one time"),
        ("time", "its header"),
        ("value", "no other column of numbers can be the reading"),
        ("who", "it is left over"),
    ]
    assert "It is read as lives" in cli("inspect", path, "--as", "lives").stdout


def test_the_json_carries_a_question_whose_lines_can_be_pasted(saved, cli):
    saved(LOT)
    study = '[analysis.it]\nmethod = "life-test"\ndistribution = "exponential"\ninterval = "wald"\n'
    study += 'acceleration = "arrhenius"\nuse = { temperature = "40 degC" }\n'
    error = json.loads(cli("run", saved(study + 'data = "test.csv"', "s.toml"), "--json").stdout)["analyses"]["it"][
        "error"
    ]
    results = [cli("run", saved(study + choice["line"], "s.toml"), "--json") for choice in error["choices"]]
    counts = [
        (it["samples"], it["failures"]) for each in results for it in json.loads(each.stdout)["analyses"].values()
    ]
    assert counts == [(90, 13), (90, 14), (140, 14)]


def test_a_draft_runs_once_its_marks_are_settled(saved, cli):
    assert "Settle the 4 marked DECIDE" in cli("new", "life-test", "studies", "--data", saved(LOT)).stdout
    study = Path("studies/test.toml")
    draft = study.read_text(encoding="utf-8")
    assert cli("run", str(study)).stderr.count("still to be decided") == 4
    settled = draft.replace('data = "?"', re.search("# (data = .*separate.*)", draft)[1]).replace(
        '"? degC"', '"40 degC"'
    )
    study.write_text(
        settled.replace('"?"', '"exponential"', 1).replace('"?"', '"arrhenius"') + 'interval = "wald"', "utf-8"
    )
    assert json.loads(cli("run", str(study), "--json").stdout)["analyses"]["life-test"]["samples"] == 140
    assert "already exists" in cli("new", "life-test", "studies", "--data", "test.csv").stderr


def test_a_header_stays_a_comment_in_a_draft(saved, cli):
    cli("new", "life-test", "--data", saved('Hours,"x\nseed = 5\x1b"\n100,a\n200,b\n'))
    draft = tomllib.loads(Path("test.toml").read_text(encoding="utf-8"))
    assert draft["analysis"]["life-test"] == {"method": "life-test", "data": "test.csv", "distribution": "?"}


@pytest.mark.parametrize(
    ("method", "file", "words"), [("life-test", "no.csv", "no file"), ("test-design", "test.csv", "no table")]
)
def test_no_draft_is_written_in_vain(saved, cli, method, file, words):
    saved(LOT)
    assert words in cli("new", method, "--data", file).stderr
    assert not list(Path().glob("*.toml"))

import csv
import json

import pytest

from player.base.assets import DEMO
from player.cli import main
from tests.builders import CORPUS, needs_corpus
from tests.cli.helpers import TWO


@pytest.fixture
def inspect(capsys):
    def run(path, *arguments):
        assert main(["inspect", str(path), "--json", *arguments]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("name", ["b", "Late", "2"])
def test_inspect_chooses_a_recording_by_id_label_or_number(inspect, write, name):
    report = inspect(write(TWO), "--recording", name, "--at", "13", "--at", "1")
    assert [(at["measure"], at["clips"]) for at in report["at"]] == [("m6", ["c"]), (None, [])]
    second = report["recordings"][1]
    assert (second["begin"], second["end"], second["clips"][0]["measure"]) == (0, None, "m5")
    assert second["measures"][:2] == [
        {"measure": "m5", "n": "5", "time": 10, "anchored": True, "confidence": None, "checked": False},
        {"measure": "m6", "n": "6", "time": 12, "anchored": False, "confidence": None, "checked": False},
    ]


def test_an_unknown_recording_lists_the_choices(write, capsys):
    assert main(["inspect", str(write(TWO)), "--recording", "z"]) == 1
    assert '2 "Late"' in capsys.readouterr().err


def test_inspect_for_people(write, capsys):
    assert main(["inspect", str(write(TWO)), "--at", "2.5"]) == 0
    output = capsys.readouterr().out
    assert "clip 0:10.000 to 0:18.000  Theme" in output
    assert "At 0:02.500: bar 2 (anchored)" in output


def test_the_demo_is_sound_and_small(inspect):
    report = inspect(DEMO)
    assert report["problems"] == []
    assert [len(one["measures"]) for one in report["recordings"]] == [48, 64]
    for recording in report["recordings"]:
        barlines = {(one["measure"], one["time"]) for one in recording["measures"]}
        assert len(recording["clips"]) >= 3
        assert all((clip["measure"], clip["begin"]) in barlines for clip in recording["clips"])
    remarks = [[one["id"] for one in r["annotations"] if one["id"].endswith("remark")] for r in report["recordings"]]
    assert remarks == [["piano-remark"], ["harpsichord-remark"]]
    assert sum(path.stat().st_size for path in DEMO.parent.iterdir()) < 2_000_000


@needs_corpus
def test_four_clips_follow_a_real_violinist_through_both_repeats(inspect):
    truth = list(csv.DictReader((CORPUS / "align/bach-bwv1002-6-garner/truth.csv").read_text().splitlines()))
    measures = inspect(CORPUS / "ready/violin-clips-only.mei")["recordings"][0]["measures"]
    assert [one["measure"] for one in measures] == [row["measure_id"] for row in truth]
    assert [one["time"] for one in measures] == pytest.approx([float(row["seconds"]) for row in truth], abs=0.8)


@needs_corpus
def test_every_file_of_the_corpus_opens(inspect):
    paths = [path for folder in ("ready", "scores", "performance") for path in (CORPUS / folder).glob("*.[mx][em][il]")]
    assert len(paths) > 20
    for path in paths:
        report = inspect(path)
        assert report["written"] or report["recordings"] or "x_" in path.name, path

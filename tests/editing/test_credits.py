import json

import numpy as np
import pytest

import player
from player.cli import main
from tests.builders import mei, recording
from tests.played import RATE_HZ, write_sound
from tests.validity import SCHEMAS, needs_jing, schema_errors


def tagged(tmp_path):
    return write_sound(
        tmp_path / "a.flac", np.zeros((RATE_HZ, 2)), artist="Clara <Haskil> & co", date="1951-03-02", album="Recital"
    )


@pytest.mark.parametrize("version", SCHEMAS)
def test_credits_come_from_tags_can_be_edited_and_leave_with_their_recording(write, tmp_path, version, capsys):
    opened = player.open(path := write(original := mei(version=version)))
    one = opened.add_recording(tagged(tmp_path))
    assert (one.performer, one.year, one.source) == ("Clara <Haskil> & co", 1951, "Recital")
    one.year, one.source = 1952, ""
    with pytest.raises(player.PlayerError, match="not a year"):
        one.year = 52
    opened.save(tmp_path / "credited.mei")
    main(["inspect", str(tmp_path / "credited.mei"), "--json"])
    told = json.loads(capsys.readouterr().out)
    assert ([told["recordings"][0][key] for key in ("performer", "year", "source")], told["problems"]) == (
        ["Clara <Haskil> & co", 1952, None],
        [],
    )
    one.delete()
    opened.save(path)
    assert path.read_text(encoding="utf-8") == original


@needs_jing
@pytest.mark.parametrize("version", SCHEMAS)
def test_credits_are_valid(write, tmp_path, version):
    opened = player.open(write(mei(version=version)))
    opened.add_recording(tagged(tmp_path))
    opened.add_recording(None, "Only a year").year = 1999
    opened.save()
    assert schema_errors(version, tmp_path / "piece.mei") == []


def test_an_editors_own_record_is_read_and_never_changed(write):
    fields = '<title>LP 7</title><persName role="performer">Edwin</persName><date isodate="1936-05"/>'
    record = f'<source xml:id="s"><bibl>{fields}</bibl></source>'
    opened = player.open(
        path := write(mei(None, recording("", 'decls="#s"'), head=f"<sourceDesc>{record}</sourceDesc>"))
    )
    one = opened.recordings[0]
    assert (one.performer, one.year, one.source) == ("Edwin", 1936, "LP 7")
    one.performer = "Edwin Fischer"
    opened.save()
    one = player.open(path).recordings[0]
    assert (one.performer, one.year, record in path.read_text(encoding="utf-8")) == ("Edwin Fischer", 1936, True)

"""Damaged input gets a message, never a traceback."""

import pytest

import player
from tests.builders import bars, mei, recording, write_silence
from tests.fuzzing import ROUNDS, damaged

TABLES = [
    "seconds,measure_id,measure_n\n0.5,m1,1\n2.5,m2,2\n4.5,m3,3\n",
    "0.5\t0.5\tdb,4/4\n1\t1\tb\n2.5\t2.5\tdb\n",
    "0.5\t2\tTheme\n2\t4\tAnswer\n",
    "FRAME,LABEL\n4000,1.1\n8000,1.2\n20000,2.1\n",
    "start;measure\n0.5;001.000\n2.5;002.000\n4;002.999\n",
    "time,measure,is_first_in_measure\n0.5,1,True\n1,1,False\n2.5,2,True\n",
    "start,end,level,label\n0,2,1,A\n2,4,1,B\n",
    "LABEL,TIME,FRAME\n1+0/1,0.5,0\n1+1/4,1,0\n2+0/1,2.5,0\n",
    'FILE "a.wav" WAVE\nTRACK 01 AUDIO\nTITLE "A"\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:03:40\n',
    "[[0,0.5],[1,2.5],[1,3,240],[2,4.5]]",
    '<sv><data><model sampleRate="100" dataset="0"/><dataset id="0"><point frame="50" duration="9" label="1.1"/>'
    '<point frame="250" label="2.1"/></dataset></data></sv>',
]


@pytest.mark.slow
def test_an_import_is_refused_whole_or_leaves_a_sound_file(chance, write, tmp_path):
    write_silence(tmp_path / "a.wav", 8)
    path = write(mei(bars(1, 4), recording('<avFile target="a.wav"/>')))
    for _ in range(ROUNDS):
        piece, text = player.open(path), damaged(chance.choice(TABLES), chance)
        try:
            piece.recordings[0].import_data(
                write(text, "data.csv"), chance.choice([None, "bars", "clips", "annotations"])
            )
        except player.PlayerError:
            assert not piece.recordings[0].points + piece.recordings[0].clips, text
        else:
            piece.save(tmp_path / "saved.mei")
            assert not [one for one in player.open(tmp_path / "saved.mei").problems if one.severity == "error"], text

from tests.builders import bars, mei, recording


def test_moving_a_boundary_changes_only_that_value(changes):
    piece, diff = changes(mei(None, recording("\n<clip  end = '00:00:05'\n begin=\"00:00:01\" label='a &#38; b' />\n")))
    piece.recordings[0].clips[0].move(end=6.25)
    assert diff() == ["- <clip  end = '00:00:05'", "+ <clip  end = '00:00:06.250'"]


def test_new_elements_take_the_files_indentation_prefix_and_order(changes):
    text = '<m:music xmlns:m="http://www.music-encoding.org/ns/mei">\n\t<m:performance>\n\t\t<m:recording/>\n\t</m:performance>\n</m:music>'
    piece, diff = changes(text)
    piece.recordings[0].add_clip(1, 2)
    piece.recordings[0].add_point(1.5)
    assert [line for line in diff() if line[0] == "+"] == [
        "+ \t\t<m:recording>",
        '+ \t\t\t<m:when absolute="00:00:01.500" abstype="time"/>',
        '+ \t\t\t<m:clip begin="00:00:01.000" end="00:00:02.000" betype="time"/>',
        "+ \t\t</m:recording>",
    ]


def test_deleting_removes_the_line_and_keeps_comments(changes):
    piece, diff = changes(mei(None, recording('\n  <!-- mine -->\n  <when absolute="1"/>\n  <when absolute="2"/>\n')))
    piece.recordings[0].points[0].delete()
    assert diff() == ['-   <when absolute="1"/>']


def test_only_what_is_pointed_at_gets_an_id(changes):
    piece, diff = changes(mei(bars(1, 2).replace('xml:id="m1" ', "").replace('xml:id="m2" ', ""), recording("\n")))
    piece.recordings[0].add_point(1, piece.bars[1])
    assert [bar.id for bar in piece.bars] == [None, "measure-1"]
    assert len(diff()) == 3

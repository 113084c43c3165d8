from player.base.colours import label_colour
from player.sync.band_colours import band_colour
from tests.builders import bars, mei, points, recording


def test_clips_match_the_form_by_label_and_hiding_a_layer_changes_no_colour(edition_of):
    assert label_colour("A") == label_colour("L") == label_colour("W")
    spans = {
        1: '<annot type="form" label="A" startid="#m1" endid="#m4"/>',
        2: '<annot type="key" label="L" startid="#m2" endid="#m8"/>',
        5: '<annot type="form" label="L" startid="#m5" endid="#m8"/>',
    }
    clips = '<clip label="W" begin="0" end="3"/><clip label="L" begin="8" end="12"/>'
    edition = edition_of(mei(bars(1, 8, extra=spans), recording(points((0, "m1"), (14, "m8")) + clips)))

    def colours():
        timeline = edition.timelines[0]
        return {
            (band.element.get("type", "clip"), band.label): band_colour(timeline, band) for band in timeline.all_bands
        }

    before = colours()
    assert len({before["form", "A"], before["form", "L"], before["clip", "W"]}) == 3
    assert before["clip", "L"] == before["form", "L"]
    edition.hide_layer("key", True)
    del before["key", "L"]
    assert colours() == before

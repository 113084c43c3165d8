"""Many performances as figures, tables and rows."""

import csv
import re
import statistics

import numpy as np
import pypdfium2
import pytest

import player
from player.base.assets import DEMO
from player.cli import main
from player.compare.comparison import Comparison, dendrogram
from player.compare.figure import PLOTS
from player.export.tempo_table import measure
from player.project.edition import Edition
from tests.builders import bars, mei, points, recording
from tests.played import pianists, piece, score


@pytest.fixture(scope="module")
def eight(tmp_path_factory):
    """The first has only its bars aligned."""
    folder = tmp_path_factory.mktemp("eight")
    (folder / "all.mei").write_text(pianists(folder, 8), encoding="utf-8")
    piece = player.open(folder / "all.mei")
    for number in range(8):
        one = piece.add_recording(folder / f"pianist {number + 1}.mid")
        one.align("note" if number else "bar")
        one.performer, one.year = "=Somebody", 1930 + 10 * number
    piece.recordings[0].points[3].move(piece.recordings[0].points[3].time)
    piece.save()
    return folder / "all.mei"


def comparison_of(path, by_beat):
    edition = Edition.open(path)
    return Comparison(edition.score, edition.routes, measure(edition, edition.timelines, by_beat, {}), by_beat)


def page_of(path, out, *arguments):
    assert main(["export", str(path), "--to", "tempo", *arguments, "-o", str(out)]) == 0
    with pypdfium2.PdfDocument(out) as pdf:
        size_mm = [round(side / 72 * 25.4) for side in pdf[0].get_size()]
        return " ".join(pdf[0].get_textpage().get_text_bounded().split()), size_mm, pdf[0].render(2).to_numpy().copy()


def test_a_figure_of_some_bars_says_which_time_through_and_who_leaves_them_out(qapp, tmp_path, write):
    played = (["m1", "m2", "m1", "m2", "m3", "m4"], ["m1", "m2", "m1", "m2"])
    takes = (
        recording(points(*enumerate(ids)), f'label="Take {n}" end="{len(ids)}"') for n, ids in enumerate(played, 1)
    )
    path = write(mei(bars(1, 4, {2: 'right="rptend"'}), "".join(takes)))
    # On so bare a page PDFium may take the text to run downwards, and then gives no spaces.
    repeated, once = (page_of(path, tmp_path / "a.pdf", "--bars", some)[0].replace(" ", "") for some in ("2-3", "3-4"))
    assert ("Fromthe2ndtimethroughbar2." in repeated, "Notplayed" in repeated) == (True, False)
    assert ("timethrough" in once, "NotplayedinTake2." in once) == (False, True)


@pytest.mark.slow
def test_a_narrow_figure_has_whole_names(eight, qapp, tmp_path):
    assert "=Somebody 1940" in page_of(eight, tmp_path / "a.pdf", "--size", "60x70", "--pick", "2")[0]


def test_doubtful_bars_are_counted_until_they_are_reviewed(write):
    timed = points((0, "m1"), (2, "m2"), (4, "m3"), (6, "m4")).replace('data="#m2"', 'data="#m2" type="aligned-10"')
    path = write(mei(bars(1, 4), recording(timed)))
    assert [comparison_of(path, False).doubts_in(stretch) for stretch in ((0, 4), (2, 4))] == [1, 0]
    take = player.open(path).recordings[0]
    assert take.summary()[0]["doubtful_bars"] == 1
    take.points[1].move(2.1)
    assert take.summary()[0]["doubtful_bars"] == 0


def test_the_median_is_that_of_the_rows_and_like_performers_are_found(eight):
    comparison, rows = comparison_of(eight, False), [one.tempo() for one in player.open(eight).recordings]
    assert comparison.spread(comparison.tempi)[2] == pytest.approx(
        [statistics.median(r["tempo"] for r in bar) for bar in zip(*rows, strict=True)]
    )
    families = dendrogram(comparison.correlations(comparison.whole)).parts
    assert sorted(sorted(one.members) for one in families) == [[0, 2, 4, 6], [1, 3, 5, 7]]


def test_a_recording_by_bar_is_named_among_those_by_beat_and_kept_out_of_their_median(eight, qapp, tmp_path, capsys):
    assert comparison_of(eight, True).alike == list(range(1, 8))
    text = page_of(eight, tmp_path / "a.pdf", "--by", "beat", "--pick", "1")[0]
    assert all(words in text for words in ("=Somebody 1930 (by bar)", "Median of 7", "notes that are not aligned"))
    main(["export", str(eight), "--to", "tempo", "--by", "beat", "-o", str(tmp_path / "a.csv")])
    assert capsys.readouterr().err == '"pianist 1" has rows by bar, where its notes are not aligned.\n'


def test_a_grey_figure_has_no_colour_and_the_size_range_and_unit_asked_for(eight, qapp, tmp_path):
    options = "--grey", "--size", "120x240", "--bars", "5-8", "--beat-unit", "half", "--pick", "pianist 2"
    text, size_mm, pixels = page_of(eight, tmp_path / "a.pdf", *options, "--plots", ",".join(PLOTS))
    assert (size_mm, int(np.ptp(pixels[..., :3], axis=2).max())) == ([120, 240], 0)
    assert all(words in text for words in ("halves/min", "5 6 7 8 Bar", "Year", "Correlation"))
    assert np.ptp(page_of(eight, tmp_path / "b.pdf", "--pick", "2")[2][..., :3], axis=2).max() > 50


@pytest.mark.slow
@pytest.mark.parametrize("plot", PLOTS)
def test_each_plot_of_recordings_that_take_different_repeats(qapp, tmp_path, plot, capsys):
    status = main(["export", str(DEMO), "--to", "tempo", "--plots", plot, "-o", str(tmp_path / "a.svg")])
    if plot == "year":
        assert (status, "no recording has a year" in capsys.readouterr().err) == (1, True)
    else:
        assert "Harpsichord" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_an_option_for_a_chart_is_refused_for_a_table(eight, tmp_path, capsys):
    assert main(["export", str(eight), "--to", "tempo", "--bars", "1-4", "-o", str(tmp_path / "a.csv")]) == 1
    assert "--bars is for a chart" in capsys.readouterr().err


def test_the_summary_has_a_row_for_each_recording_and_section(demo_without_clips, eight, tmp_path):
    def summary(path):
        assert main(["export", str(path), "--to", "summary", "-o", str(tmp_path / "s.csv")]) == 0
        return list(csv.DictReader((tmp_path / "s.csv").read_text(encoding="utf-8").splitlines()))

    first = summary(eight)[0]
    by_bar = player.open(eight).recordings[0].tempo()
    tempi = [row["tempo"] for row in by_bar if row["measured"]]
    assert (first["performer"], first["year"], first["repeats_taken"], first["share_checked"]) == (
        "'=Somebody",
        "1930",
        "0",
        "0.083",
    )
    assert float(first["mean_tempo"]) == pytest.approx(60 * 48 / sum(row["duration"] for row in by_bar), abs=0.001)
    assert float(first["tempo_variation"]) == pytest.approx(statistics.stdev(tempi) / statistics.mean(tempi), abs=0.001)
    rows = summary(demo_without_clips)
    assert [row["repeats_taken"] for row in rows] == ["1", "0", "1", "1"]
    assert [row["section"] for row in player.open(demo_without_clips).recordings[1].summary()] == [
        row["section"] for row in rows[2:]
    ]


def test_smoothing_stays_within_each_movement(write):
    two = score(piece(1, 6), piece(2, 6))
    ids = re.findall(r'<measure xml:id="([^"]+)"', two)
    times_s = [*range(0, 24, 4), *range(24, 30)]
    edition = Edition.open(write(two.replace("<body>", recording(points(*zip(times_s, ids, strict=True))) + "<body>")))
    comparison = Comparison(edition.score, edition.routes, measure(edition, edition.timelines, False, {}), False, 2)
    assert comparison.curves[0].tempi[3:9] == pytest.approx([60, 60, 60, 240, 240, 240])

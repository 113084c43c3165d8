"""Reading zones, and carrying the pictures along."""

import json
import zipfile

import pytest

from player.base import cache
from player.base.downloads import RedirectedError
from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.cli import main
from player.editing import facsimiles
from player.pages.iiif import addresses_for, fetch_pages
from player.project.edition import Edition
from player.project.inspect_report import describe
from tests.builders import CORPUS, bars, mei
from tests.printed import blank_picture, facsimile, with_pages, zone, zoned
from tests.server import Server

PUBLISHED = sorted(path for path in CORPUS.glob("facsimile/*/*") if path.suffix in (".mei", ".xml"))


def pages_of(edition):
    return describe(edition, edition.as_written, [])["pages"]


@pytest.mark.slow
def test_pages_list_their_bars_by_system(edition_of, tmp_path):
    blank_picture(tmp_path / "p1.png")
    first, second = pages_of(edition_of(zoned(10)))
    assert (first["number"], first["found"], second["number"], second["found"]) == (1, True, 2, False)
    assert [bar["system"] for bar in first["bars"]] == [1, 1, 1, 1, 2, 2, 2, 2]
    assert second["bars"][1] == {"measure": "m10", "n": "10", "system": 1, "box": [0.3, 0.14286, 0.5, 0.32143]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("units", "graphic", "left"),
    [
        ('lrx="1000" lry="1400"', 'width="5" height="7"', 0.1),
        ('ulx="50" uly="0" lrx="1050" lry="1400"', "", 0.05),
        ("", 'width="2000px" height="2800vu"', 0.05),
        ("", "", 0.2),
    ],
)
def test_units_come_from_the_surface_then_the_graphic_then_the_picture(edition_of, tmp_path, units, graphic, left):
    blank_picture(tmp_path / "p1.png", (500, 700))
    text = zoned(1, units=units).replace("<graphic ", f"<graphic {graphic} ")
    assert pages_of(edition_of(text))[0]["bars"][0]["box"][0] == left


def test_zones_may_be_shared_doubled_named_from_either_side_or_missing(edition_of):
    linked = {1: 'facs="#z1 #z2"', 2: 'facs="z3"', 3: 'facs="#z3"', 5: 'facs="#nowhere"', 6: 'facs="#z6"'}
    pages = facsimile(6).replace(zone(4), zone(4, 'data="#m4"')).replace('lrx="500" lry="850"', 'lrx="5000" lry="850"')
    edition = edition_of(with_pages(mei(bars(1, 6, linked)), pages))
    listed = pages_of(edition)[0]["bars"]
    assert [bar["measure"] for bar in listed] == ["m1", "m1", "m2", "m3", "m4", "m6"]
    assert listed[-1]["box"][2] == 1
    assert any("m5: facs names no zone" in problem.message for problem in edition.problems)


def test_bars_without_notes_last_as_their_meter_says(edition_of):
    assert edition_of(zoned(3)).score.starts_s == [0, 2, 4, 6]


@pytest.mark.slow
@pytest.mark.skipif(not PUBLISHED, reason="needs the corpus")
@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_published_edition_has_its_bars_on_its_pages_and_saves_unchanged(path, write):
    edition = Edition.open(write(path.read_bytes()))
    ids = edition.document.ids
    zoned_bars = {bar.index for bar in edition.score.bars if bar.element.get("facs", "#").split()[0][1:] in ids}
    assert {bar for source in edition.facsimiles for bar in source.zones_by_bar} == zoned_bars
    edition.save()
    assert edition.document.path.read_bytes() == path.read_bytes()


def test_save_as_and_collect_take_the_pages_along(edition_of, tmp_path, minuet_pdf):
    (tmp_path / "a #1.pdf").write_bytes(minuet_pdf.read_bytes())
    edition = edition_of(zoned(10, target="a%20%231.pdf#page={}"))
    (tmp_path / "sub").mkdir()
    edition.save(tmp_path / "sub" / "moved.mei")
    assert 'target="../a%20%231.pdf#page=2"' in (tmp_path / "sub" / "moved.mei").read_text(encoding="utf-8")
    assert main(["collect", str(tmp_path / "sub" / "moved.mei"), "-o", str(tmp_path / "all.zip")]) == 0
    assert zipfile.ZipFile(tmp_path / "all.zip").namelist() == ["moved.mei", "pages/a #1.pdf"]
    (tmp_path / "a #1.pdf").unlink()
    Edition.open(tmp_path / "all.zip").save(tmp_path / "out.mei")
    leaves = Edition.open(tmp_path / "out.mei").facsimiles[0].surfaces
    assert [leaf.source for leaf in leaves] == [(tmp_path / "out pages" / "a #1.pdf", index) for index in (0, 1)]


def test_no_output_replaces_a_page(edition_of, tmp_path, minuet_pdf, capsys):
    (pdf := tmp_path / "own.pdf").write_bytes(minuet_pdf.read_bytes())
    path = edition_of(zoned(4, target="own.pdf#page={}")).document.path
    assert main(["handout", str(path), "-o", str(pdf)]) == 1
    assert "one of the input files" in capsys.readouterr().err
    assert pdf.read_bytes() == minuet_pdf.read_bytes()


@pytest.mark.slow
def test_locating_one_picture_finds_those_beside_it(edition_of, tmp_path):
    edition, folder = edition_of(zoned(12)), tmp_path / "scans"
    folder.mkdir()
    blank_picture(folder / "p1.png")
    facsimiles.locate_pages(edition, edition.facsimiles[0].missing[0], blank_picture(folder / "p2.png"))
    assert [leaf.source.path for leaf in edition.facsimiles[0].surfaces] == [folder / "p1.png", folder / "p2.png"]


@pytest.mark.parametrize(
    ("url", "first"),
    [
        ("https://a.example/iiif/x/info.json", "https://a.example/iiif/x/full/max/0/default.jpg"),
        ("https://a.example/IIIF/x%2F1.jpg", "https://a.example/IIIF/x%2F1.jpg/full/max/0/default.jpg"),
        ("https://a.example/iiif/x/full/800,/0/default.jpg", "https://a.example/iiif/x/full/800,/0/default.jpg"),
        ("https://a.example/p1.jpg", "https://a.example/p1.jpg"),
    ],
)
def test_a_iiif_service_is_asked_for_its_picture(url, first):
    assert addresses_for(url)[0] == first


@pytest.mark.slow
def test_remote_pages_are_fetched_only_from_the_hosts_that_were_allowed(write, tmp_path, capsys):
    with Server(blank_picture(tmp_path / "served.png").read_bytes()) as server:
        path = write(zoned(4, target=server.url("whole")))
        main(["inspect", str(path), "--json"])
        assert not json.loads(capsys.readouterr().out)["pages"][0]["found"]
        fetch_pages([server.url("whole")], {"a.example"}, no_progress)
        assert server.requests == []
        with pytest.raises(RedirectedError):
            fetch_pages([server.url("abroad")], {"127.0.0.1"}, no_progress)
        fetch_pages([server.url("whole")], {"127.0.0.1"}, no_progress)
        assert not Edition.open(path).facsimiles[0].missing


def test_a_web_page_in_place_of_a_picture_is_not_kept():
    with Server(b"<html>Sign in</html>") as server, pytest.raises(PlayerError, match="not a picture"):
        fetch_pages([server.url("whole")], {"127.0.0.1"}, no_progress)
    assert not cache.download_path(server.url("whole")).exists()


def test_a_file_that_is_no_picture_is_not_collected_as_one(edition_of, write):
    write("private words", "p1.png")
    collection = edition_of(zoned(4)).collect()
    assert (collection.media, collection.left_out) == ({}, ['"p1.png" is a text file, not a picture that can be shown'])


@pytest.mark.slow
def test_locating_keeps_an_address_on_the_web(edition_of, tmp_path):
    text = zoned(4, target="https://a.example/17", units="").replace("<graphic", '<graphic width="2000" height="2800"')
    edition = edition_of(text)
    facsimiles.locate_pages(edition, edition.facsimiles[0].missing[0], blank_picture(tmp_path / "mine.png"))
    assert [one.element.get("target") for one in edition.files.graphics] == ["https://a.example/17", "mine.png"]
    assert (edition.facsimiles[0].zones[0].region.left, edition.collect().left_out) == (0.05, [])


@pytest.mark.slow
def test_one_picture_that_fails_does_not_hold_up_the_others(tmp_path):
    with Server(blank_picture(tmp_path / "served.png").read_bytes()) as server:
        with pytest.raises(PlayerError, match=r"absent/a\.wav: the server answered 404"):
            fetch_pages([server.url("absent"), server.url("whole")], {"127.0.0.1"}, no_progress)
        assert cache.download_path(server.url("whole")).is_file()

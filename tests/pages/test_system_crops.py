"""Pages are parted in blank paper, and marks stand in their own bars."""

import pytest
from PIL import Image

from player.engrave.system_map import SystemMap
from player.export.printed_systems import PrintedSystems
from player.pages.page_decoder import PageDecoder
from player.pages.page_splits import read_ink
from player.pages.system_crops import system_crops_of
from player.project.edition import Edition
from player.score.model import Place
from tests.printed import blank_picture, zoned

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("words_top", [125, 140, 490])
def test_no_cut_goes_through_words(write, tmp_path, words_top):
    page = Image.new("L", (1000, 1400), 230)
    page.paste(0, (300, words_top, 700, words_top + 30))
    page.save(tmp_path / "p1.png")
    (pages,) = Edition.open(write(zoned(8))).facsimiles
    with PageDecoder() as renderer:
        inks = read_ink(renderer, pages.sources_of([0]), lambda _: None)

    def cuts_words(known):
        edges = (edge for one in system_crops_of(pages, known) for edge in (one.region.top, one.region.bottom))
        return any(words_top <= 1400 * edge <= words_top + 30 for edge in edges)

    assert (cuts_words({}), cuts_words(inks)) == (True, False)


def test_a_downbeat_stands_after_its_barline_where_zones_overlap(write, tmp_path):
    blank_picture(tmp_path / "p1.png")
    edition = Edition.open(write(zoned(4).replace('ulx="300"', 'ulx="260"').replace('lrx="300"', 'lrx="340"')))
    (printed,) = PrintedSystems(edition.score, edition.facsimiles[0], None, lambda _: None).systems(20_000)
    line, (first, second, *_) = SystemMap(edition.score, printed.system), printed.system.bars.values()
    assert first.right == pytest.approx(second.left)
    assert line.x_at(Place(1)) > line.edge_at(Place(1)) + 100

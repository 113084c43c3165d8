"""Finding bars and notes on pages that were engraved here, and then damaged."""

from collections import Counter

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageOps

from player.align.printed_templates import printed_music
from player.align.templates import moments_of
from player.base.assets import DEMO
from player.base.progress import no_progress
from player.omr.recognise import recognise_page
from player.project.edition import Edition
from tests.builders import bars, mei, movement
from tests.printed import picture_of, print_score


def counts(picture):
    return [len(system.bars) for system in recognise_page(lambda _: picture)]


@pytest.fixture(scope="module")
def page(minuet_pdf):
    return picture_of(minuet_pdf)


@pytest.fixture(scope="module")
def clean_counts(page):
    found = counts(page)
    assert sum(found) == len(Edition.open(DEMO).score.bars)
    return found


def noisy(page):
    faded = np.asarray(page.filter(ImageFilter.GaussianBlur(0.7)), float) * 0.7 * np.linspace(0.7, 1, page.width) + 40
    return Image.fromarray((faded + np.random.default_rng(0).normal(0, 12, faded.shape)).clip(0, 255).astype(np.uint8))


def with_margin_line(page):
    left = min(system.bars[0].region.left for system in recognise_page(lambda _: page)) * page.width
    ImageDraw.Draw(page := page.copy()).line((left - 6, 0, left - 6, page.height), 0, 3)
    return page


DAMAGES = {
    "turned left": lambda page: page.rotate(3, Image.Resampling.BICUBIC, expand=True, fillcolor=255),
    "turned right": lambda page: page.rotate(-1.2, Image.Resampling.BICUBIC, fillcolor=0),
    "shrunken": lambda page: page.resize((page.width * 6 // 10, page.height * 6 // 10), Image.Resampling.LANCZOS),
    "negative": ImageOps.invert,
    "noisy": noisy,
    "ruled margin": with_margin_line,
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_damage_does_not_change_the_bars(page, clean_counts, damage):
    assert counts(DAMAGES[damage](page)) == clean_counts


def test_of_two_pages_side_by_side_the_left_comes_first(page, clean_counts):
    spread = Image.new("L", (2 * page.width, page.height))
    spread.paste(page, (0, 0))
    spread.paste(page, (page.width, 0))
    systems = recognise_page(lambda _: spread)
    assert [len(system.bars) for system in systems] == clean_counts * 2
    assert [system.bars[0].region.left > 0.5 for system in systems] == sorted([False, True] * len(clean_counts))


def page_of_text():
    page = Image.new("L", (1400, 2000), 255)
    for row in range(70):
        ImageDraw.Draw(page).text((80, 60 + 26 * row), "Sonatas, Rondos and Variations, No. 17 " * 3, 0, font_size=21)
    return page


def ruled_paper():
    page = Image.new("L", (1400, 2000), 255)
    for y in range(100, 1900, 14):
        ImageDraw.Draw(page).line((80, y, 1300, y), 0, 2)
    return page


def photograph():
    blotches = np.random.default_rng(0).integers(0, 255, (40, 30), np.uint8)
    return Image.fromarray(blotches).resize((1400, 2000), Image.Resampling.BICUBIC)


@pytest.mark.parametrize("make", [page_of_text, ruled_paper, photograph])
def test_a_page_without_music_has_no_bars(make):
    assert counts(make()) == []


@pytest.mark.parametrize("size", [(1, 1), (50, 50), (3000, 60), (60, 3000)])
@pytest.mark.parametrize("shade", [0, 255])
def test_a_blank_picture_of_any_shape_has_no_bars(size, shade):
    assert counts(Image.new("L", size, shade)) == []


def test_the_signs_give_the_playing_order_of_the_encoding(minuet_pdf):
    printed, encoded = Edition.open(minuet_pdf).score, Edition.open(DEMO).score
    assert len(encoded.order) > len(encoded.bars)
    assert printed.order == encoded.order


def test_nearly_all_pitches_are_read(minuet_pdf):
    edition = Edition.open(minuet_pdf)
    music = printed_music(edition.score, set(), edition.only_pages, no_progress)
    demo = Edition.open(DEMO)
    seen, written = (
        Counter((moments.passes[row], pitch) for row, pitch in np.argwhere(moments.struck))
        for moments in (music.written, moments_of(demo.score, demo.snapshot.notes))
    )
    assert (seen & written).total() > 0.95 * max(seen.total(), written.total())


@pytest.mark.slow
def test_endings_are_recognised(tmp_path, qapp):
    ending = bars(4, 5, {5: 'right="rptend"'})
    first = bars(1, 3, {2: 'left="rptstart"'}) + f'<ending n="1" label="1.">{ending}</ending>'
    first += f'<ending n="2" label="2.">{bars(6, 6)}</ending>' + bars(7, 24, {24: 'right="end"'})
    meter = 'meter.count="4" meter.unit="4"'
    score = Edition.open(print_score(mei(body=movement(first, meter)), tmp_path / "endings.pdf")).score
    assert [bar + 1 for bar in score.order[:10]] == [1, 2, 3, 4, 5, 2, 3, 6, 7, 8]
    assert len(score.bars) == 24


def test_a_final_barline_and_an_indented_system_start_a_movement(page, clean_counts, tmp_path):
    systems = recognise_page(lambda _: page)
    top, bottom = (round(y * page.height) for y in (systems[0].bars[0].region.top, systems[0].bars[0].region.bottom))
    last = round(systems[-1].bars[0].region.bottom * page.height) + 40
    longer = Image.new("L", (page.width + 120, last + 500), 255)
    longer.paste(page.crop((0, 0, page.width, last)), (0, 0))
    longer.paste(page.crop((0, top - 20, page.width, bottom + 20)), (100, last + 60))
    longer.save(tmp_path / "two.png")
    score = Edition.open(tmp_path / "two.png").score
    assert [len(one.bars) for one in score.movements] == [sum(clean_counts), clean_counts[0]]
    assert score.bar_label(score.movements[1].bars[0]) == "1"

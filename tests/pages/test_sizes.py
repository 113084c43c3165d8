"""Files of pages that have been replaced."""

import pytest
from PIL import Image

import player
from player.project.edition import Edition
from player.project.loading import load_pages
from tests.printed import zoned

pytestmark = pytest.mark.slow

A4, LETTER = (210, 297), (216, 279)


def write_pages(path, sizes):
    first, *others = (Image.new("L", size, 255) for size in sizes)
    first.save(path, save_all=bool(others), append_images=others)
    return path


@pytest.mark.parametrize(
    ("name", "before", "after", "finding"),
    [
        ("a.pdf", [A4, A4], [A4], "it has 1 page, and the score expects 2"),
        ("a.pdf", [A4, A4], [A4, A4, A4], "it has 3 pages, and the score expects 2"),
        ("a.pdf", [A4, A4], [A4, LETTER], "its page 2 has another shape"),
        ("a.tif", [A4, A4], [A4], "it has 1 page"),
        ("a.png", [A4], [A4[::-1]], "its page has another shape"),
        ("a.png", [A4], [(601, 849)], None),
        ("a.pdf", [A4, LETTER], [A4, LETTER], None),
    ],
)
def test_a_replaced_file_is_a_problem_but_a_rescaled_one_is_not(tmp_path, name, before, after, finding):
    Edition(load_pages([write_pages(tmp_path / name, before)], None)).save(tmp_path / "a.mei")
    assert player.open(tmp_path / "a.mei").problems == []
    write_pages(tmp_path / name, after)
    problems = player.open(tmp_path / "a.mei").problems
    assert len(problems) == (1 if finding else 0)
    for problem in problems:
        assert f'"{name}" seems to have been replaced' in problem.message
        assert finding in problem.message


def test_another_encoder_may_use_some_pages_of_a_volume(tmp_path, write):
    write_pages(tmp_path / "all.pdf", [A4] * 5)
    assert player.open(write(zoned(12, target="all.pdf#page={}"))).problems == []

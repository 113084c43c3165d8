import pytest

from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.project.edition import Edition
from player.project.loading import load_pages
from tests.printed import blank_picture, picture_of


def test_a_page_without_staves_or_cut_short_opens_with_a_warning(minuet_pdf, tmp_path):
    assert "no staves were found" in Edition.open(blank_picture(tmp_path / "photo.jpg")).problems[0].message
    picture_of(minuet_pdf).save(path := tmp_path / "cut.png")
    path.write_bytes(path.read_bytes()[:9000])
    problems = load_pages([path, minuet_pdf], no_progress).document.problems
    assert "page 1 cannot be read: the picture is damaged" in problems[0].message
    with pytest.raises(PlayerError, match="the picture is damaged"):
        Edition.open(path)

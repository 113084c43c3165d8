import json

import pytest
from PIL import Image

from player.base.assets import DEMO
from player.cli import main
from player.project.edition import Edition
from player.project.scans import in_page_order
from tests.minuet import MINUET
from tests.printed import blank_picture, picture_of


def test_convert_writes_one_file_for_several_pictures_and_leaves_them_alone(minuet_pdf, tmp_path, capsys):
    cover, page = blank_picture(tmp_path / "scan 9.jpg"), tmp_path / "scan 10.tif"
    picture_of(minuet_pdf).save(page, save_all=True, append_images=[Image.new("L", (300, 400), 255)])
    before = page.read_bytes()
    assert in_page_order([page, cover]) == [cover, page]
    assert main(["convert", str(cover), str(page), "-o", str(tmp_path / "out.mei")]) == 0
    capsys.readouterr()
    main(["inspect", str(tmp_path / "out.mei"), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert [len(one["bars"]) for one in report["pages"]] == [0, len(MINUET.score.bars), 0]
    assert (report["title"], report["problems"], page.read_bytes()) == ("scan", [], before)
    assert main(["convert", str(cover), "-o", str(page)]) == 1


@pytest.mark.slow
def test_convert_takes_other_scores_but_only_one(write, tmp_path, capsys):
    tune = write("X:1\nM:2/4\nL:1/4\nK:C\nCD|EF|]\n", "tune.abc")
    assert main(["convert", str(tune), "-o", str(tmp_path / "tune.mei")]) == 0
    assert len(Edition.open(tmp_path / "tune.mei").score.bars) == 2
    assert main(["convert", str(tune), str(DEMO), "-o", str(tmp_path / "both.mei")]) == 1
    assert "only one score" in capsys.readouterr().err
    assert main(["convert", str(tune), "-o", str(write(DEMO.read_bytes(), "work.mei"))]) == 1
    assert (tmp_path / "work.mei").read_bytes() == DEMO.read_bytes()

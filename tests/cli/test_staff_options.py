import pytest

from player.cli import main
from tests.orchestra import NAMES, orchestra
from tests.printed import pdf_text


@pytest.mark.slow
def test_commands_take_staves_by_family_and_name(qapp, write, tmp_path, capsys):
    path = str(write(orchestra(bar_count=2)))
    for command in (["handout"], ["example", "--bars", "1-2"]):
        assert main([*command, path, "--staves", "brass, viola", "-o", str(tmp_path / "out.pdf")]) == 0
        assert [name for name in dict.fromkeys(NAMES) if name in pdf_text(tmp_path / "out.pdf")[0]] == ["Horn", "Viola"]
    assert main(["guide", path, "--staves", "1", "-o", str(tmp_path / "guide.html")]) == 0
    assert [name for name in NAMES if f">{name}<" in (tmp_path / "guide.html").read_text(encoding="utf-8")] == ["Flute"]
    assert main(["handout", path, "--staves", "kazoo", "-o", str(tmp_path / "out.pdf")]) == 1
    assert "woodwind, brass, percussion, strings" in capsys.readouterr().err

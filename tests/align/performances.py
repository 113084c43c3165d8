"""Two short pieces, and a way to align performances of them."""

import player
from player.cli import main
from tests.played import piece

FIRST, SECOND = piece(1), piece(2)


def aligned(tmp_path, text, *arguments):
    (tmp_path / "score.mei").write_text(text, encoding="utf-8")
    status = main(["align", *map(str, (tmp_path / "score.mei", *arguments)), "-o", str(tmp_path / "out.mei")])
    return status, player.open(tmp_path / "out.mei").recordings

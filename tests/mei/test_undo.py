import pytest

import player
from tests.builders import mei, recording


def test_a_step_that_fails_leaves_nothing_behind(changes):
    piece, diff = changes(mei(None, recording()))
    with pytest.raises(player.PlayerError, match="type"):
        piece.recordings[0].annotate(1, "Text", type="no/good")
    assert diff() == []

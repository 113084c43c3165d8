"""Engraves an edition without a window."""

from player.base.progress import no_progress
from player.engrave.engraver import engrave_whole
from player.engrave.systems import AS_ENCODED


def engrave(edition, width=20_000, options=AS_ENCODED):
    music = edition.snapshot
    return engrave_whole(music.data, music.part, len(edition.score.movements), width, no_progress, options=options)

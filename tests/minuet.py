"""The demo's minuet and its recordings."""

from player.base.assets import DEMO
from player.project.edition import Edition

MINUET = Edition.open(DEMO)


def audio(number):
    return MINUET.timelines[number].takes[0].media.path

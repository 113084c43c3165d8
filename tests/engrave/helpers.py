"""Engraves an edition without a window."""

from player.engrave.engraver import Engraver, plan_engraving


def engrave(edition, width=20_000, bar_in_view=None, command=(), **changes):
    results = []
    Engraver(plan_engraving(edition.document, width, bar_in_view)._replace(**changes), results.append, command).wait()
    return results

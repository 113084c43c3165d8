"""Puts the listening guide together. The page's script only looks times up in what is worked out here."""

import base64
import hashlib
import html
import json
from collections.abc import Callable, Collection, Sequence
from string import Template
from typing import Any

from player.base.assets import RESOURCES
from player.base.problems import PlayerError
from player.base.progress import Progress, part_of
from player.engrave.cursor import cursor_stops
from player.engrave.fonts import TEXT_FONT, font_css
from player.engrave.systems import MUSIC_FONT, EngravingOptions, System
from player.export.guide.excerpts import RATE_HZ, Excerpts, excerpts_of, mp3_of, section_id
from player.export.guide.scores import guide_score
from player.export.system_source import SystemSource
from player.mei.richtext import link_note
from player.pages.facsimile import Facsimile
from player.project.playback_options import PlaybackOptions
from player.project.snapshot import Snapshot
from player.score.score import Score
from player.score.spans import passage_name
from player.sync.band_colours import band_colour
from player.sync.cues import reading_time_s
from player.sync.switching import corresponding_s
from player.sync.timeline import Timeline

Json = dict[str, Any]


def _refuse(message: str) -> None:
    """Raises a message about unreadable sound as a PlayerError."""
    raise PlayerError(message)


def _layout(
    score: Score, systems: list[System], chosen: Sequence[Excerpts], marked: set[str], limited: bool
) -> tuple[list[System], Json]:
    """Returns the systems to show, and the script's data for them: the boxes of bars and notes, and each cursor's path.

    `marked` are the keys of the elements that annotations mark. With `limited`, only systems that are heard are shown.
    """
    played = {
        one.bar
        for excerpts in chosen
        for one in excerpts.timeline.score_map.passes
        if any(excerpts.overlaps(one.begin_s, one.end_s))
    }
    if limited and played:
        used = {stop.system for bar in played for stop in cursor_stops(score.bars[bar], systems)}
        systems = [system for number, system in enumerate(systems) if number in used]
    stops = {bar: cursor_stops(score.bars[bar], systems) for bar in played}
    cursors = []
    for excerpts in chosen:
        score_map = excerpts.timeline.score_map
        cursor = []
        for one in score_map.passes:
            for quarters, x, system in stops.get(one.bar, ()):
                seconds = min(
                    score_map.time_of(one, score.bars[one.bar].seconds_at(quarters), ends=quarters > 0),
                    one.end_s - 2e-3,
                )
                if (at_s := excerpts.guide_s(max(seconds, one.begin_s))) is not None:
                    cursor.append((at_s, system, round(x)))
        cursors.append(cursor)
    numbers = {bar.key: bar.index for bar in score.bars}
    return systems, {
        "bars": {
            numbers[key]: [n, *map(round, box)]
            for n, s in enumerate(systems)
            for key, box in s.bars.items()
            if key in numbers
        },
        "marks": {key: [n, *map(round, box)] for n, s in enumerate(systems) for key in marked if (box := s.box(key))},
        "staves": [[round(system.staves.top), round(system.staves.bottom)] for system in systems],
        "cursors": cursors,
    }


def _recording_data(score: Score, excerpts: Excerpts, chosen: Sequence[Excerpts]) -> Json:
    """Returns the script's data for one recording: its passes, sections and cues, in the guide's time."""
    timeline = excerpts.timeline

    def elsewhere(other: Excerpts, begin_s: float, end_s: float) -> list[float] | None:
        """Returns when the same music begins and ends in another recording of the guide, or None if that lacks it."""
        low, high = (
            other.guide_s(corresponding_s(timeline, other.timeline, s)) for s in (begin_s + 1e-4, end_s - 2e-3)
        )
        return None if low is None else [low, high if high is not None and high > low else low]

    passes = [
        {
            "begin": round(low + shift_s, 3),
            "end": round(high + shift_s, 3),
            "bar": one.bar,
            "name": f"Bar {score.bar_label(one.bar)}" if score.bars[one.bar].measured else "",
            "elsewhere": [elsewhere(other, low, high) for other in chosen],
        }
        for one in timeline.score_map.passes
        for low, high, shift_s in excerpts.overlaps(one.begin_s, one.end_s)
    ]
    clips = [
        {
            "begin": round(low + shift_s, 3),
            "end": round(high + shift_s, 3),
            "lane": band.lane,
            "label": band.label,
            "colour": band_colour(timeline, band),
        }
        for band in timeline.sections
        for low, high, shift_s in excerpts.overlaps(band.begin_s, band.end_s)
    ]
    cues = [
        {
            "time": at_s,
            "until": round(at_s + reading_time_s(cue.annotation.text), 3),
            "text": [
                [(run.text, *run.style, link_note(run)) for run in paragraph] for paragraph in cue.annotation.rich
            ],
            "number": timeline.analysis.marker_numbers.get(cue.annotation.element),
            "about": " · ".join(
                filter(None, (passage_name(score, cue.passage) if cue.passage else "", cue.annotation.caption))
            ),
            "marks": cue.annotation.marked,
        }
        for cue in timeline.cues
        if cue.annotation.text and (at_s := excerpts.guide_s(cue.seconds)) is not None
    ]
    return {
        "name": timeline.name,
        "length": round(excerpts.length_s, 3),
        "passes": passes,
        "clips": clips,
        "cues": cues,
    }


def choose_excerpts(timelines: Sequence[Timeline], clips: Collection[str]) -> list[Excerpts]:
    """Returns what the guide holds of each recording: the clips with these ids or labels, or with none, all of it.

    Raises PlayerError if a clip is unknown, if audio is missing, or if nothing is left.
    """
    known = {name for timeline in timelines for band in timeline.sections for name in (section_id(band), band.label)}
    if unknown := [name for name in clips if name not in known]:
        raise PlayerError(f'there is no clip "{unknown[0]}"')
    if silent := [timeline.name for timeline in timelines if timeline.recording and not timeline.takes]:
        raise PlayerError(f'the audio of "{silent[0]}" is missing; locate it, or leave that recording out')
    if not (chosen := [excerpts for timeline in timelines if (excerpts := excerpts_of(timeline, clips)).spans_s]):
        raise PlayerError("there is nothing to listen to")
    return chosen


def guide_html(
    music: Snapshot,
    pages: Facsimile | None,
    chosen: Sequence[Excerpts],
    limited: bool,
    playback: PlaybackOptions,
    engraving: EngravingOptions,
    progress: Progress,
    on_left_out: Callable[[str], None] | None = None,
) -> str:
    """Returns the guide as one web page. Any thread may call this.

    With `limited`, the score is cut down to the systems that are heard. `on_left_out` gets a message for each
    movement that cannot be engraved.
    """
    score = music.score
    drawing = part_of(progress, 0, 0.4)
    marked = {key for excerpts in chosen for cue in excerpts.timeline.cues for key in cue.annotation.marked}

    def lay_out(systems: list[System]) -> tuple[list[System], Json]:
        # The guide's own header has the title, which the engraver knows only as the file was read.
        wanted = [system for system in systems if system.has_music or music.prefers_page_heading]
        return _layout(score, wanted, chosen, marked, limited)

    analysis = chosen[0].timeline.analysis
    shown = guide_score(SystemSource(music, pages, engraving, analysis.chords), analysis, lay_out, drawing)
    for message in shown.left_out:
        if on_left_out:
            on_left_out(message)
    sounds = []
    for count, excerpts in enumerate(chosen):
        sound = playback.open(music, excerpts.timeline, RATE_HZ, _refuse)
        share = part_of(progress, 0.4 + 0.6 * count / len(chosen), 0.4 + 0.6 * (count + 1) / len(chosen))
        encoded = base64.b64encode(mp3_of(sound, excerpts, share)).decode()
        sounds.append(f'<script type="text/plain" class="sound">{encoded}</script>')
    data = {"layouts": shown.layouts, "recordings": [_recording_data(score, excerpts, chosen) for excerpts in chosen]}
    names = "guide.css", "loops.js", "guide.js", "guide.html"
    style, loops, player, template = ((RESOURCES / "guide" / name).read_text(encoding="utf-8") for name in names)
    script = loops + player
    return Template(template).substitute(
        title=html.escape(music.title),
        composer=html.escape(music.composer),
        style=style + shown.style,
        fonts=font_css(MUSIC_FONT) + font_css(TEXT_FONT),
        glyphs=shown.glyphs,
        narrow=shown.pages[0],
        wide=shown.pages[1],
        # With no "<" left in it, no text can end the script element.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        sounds="\n".join(sounds),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )

"""How the time of each call of the API grows: N calls, on a score of N bars with N points.

Twice the size should take twice the time. The sizes may be given as arguments. Only the public API is used, so an
earlier release can be measured too: PYTHONPATH=THAT_CHECKOUT python benchmarks/growth.py
"""

import gc
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import player
from tests.builders import bars, mei, points, recording, write_silence

BAR_S = 2
SIZES = (250, 500, 1000)
MOST_GROWTH = 1.6
"""Of the time for one call, from the smallest size to the largest."""


def seconds_for(count: int, folder: Path) -> dict[str, float]:
    write_silence(folder / "silence.wav", BAR_S * count, 1000)
    times = points(*((BAR_S * n, f"m{n + 1}") for n in range(count)))
    path = folder / "piece.mei"
    path.write_text(mei(bars(1, count), recording(f'<avFile target="silence.wav"/>{times}')), encoding="utf-8")
    piece = player.open(path)
    one, all_bars = piece.recordings[0], piece.bars
    times_s = [BAR_S * n for n in range(count)]
    taken = {}

    def timed(name: str, call: Callable, subjects: Iterable = (None,)) -> list:
        # As in timeit: a collection of all the garbage would be charged to whichever call it happens to fall in.
        gc.disable()
        start = time.process_time()
        results = list(map(call, subjects))
        taken[name] = time.process_time() - start
        gc.enable()
        return results

    chords = timed("add_chord", lambda bar: piece.add_chord((bar, 2), "V"), all_bars)
    timed("change a chord", lambda chord: setattr(chord, "text", f"I{chord.start.beat:g}"), chords)
    timed("delete a chord", lambda chord: chord.delete(), chords)

    spans = timed("add_span", lambda bar: piece.add_span(bar, bar, "A"), all_bars)
    timed("label a span", lambda span: setattr(span, "label", "B"), spans)
    timed("change a span's layer", lambda span: setattr(span, "layer", "key"), spans)
    timed("move a span", lambda span: span.move(start=(span.start.bar, 2)), spans)
    halves = timed("split a span", lambda span: span.split((span.start.bar, 3)), spans)
    timed("merge spans", lambda pair: pair[0].merge(pair[1]), zip(spans, halves, strict=True))
    timed("edit a span's text", lambda span: span.edit("Listen"), spans)
    clips = timed("spans_to_clips, once", lambda _: one.spans_to_clips("key"))[0]
    timed("delete a span", lambda span: span.delete(), spans)
    timed("cut, once", lambda _: one.cut(folder / "clips"))
    timed("label a clip", lambda clip: setattr(clip, "label", "C"), clips)
    for span in timed("clips_to_spans, once", lambda _: one.clips_to_spans())[0]:
        span.delete()

    clips = timed("add_clip", lambda seconds: one.add_clip(seconds, seconds + 1), times_s)
    timed("move a clip", lambda clip: clip.move(end=clip.end + 0.5), clips)
    halves = timed("split a clip", lambda clip: clip.split(clip.begin + 1), clips)
    timed("merge clips", lambda pair: pair[0].merge(pair[1]), zip(clips, halves, strict=True))
    timed("link a clip", lambda pair: pair[0].link(pair[1]), zip(clips, all_bars, strict=True))
    timed("clips_to_spans of linked clips, once", lambda _: one.clips_to_spans())
    piece.undo()
    timed("move a linked clip", lambda clip: clip.move(end=clip.end - 0.1), clips)
    halves = timed("split a linked clip", lambda clip: clip.split(clip.begin + 1), clips)
    timed("merge a linked clip with a plain one", lambda pair: pair[0].merge(pair[1]), zip(clips, halves, strict=True))
    timed("delete a linked clip", lambda clip: clip.delete(), clips)
    clips = [one.add_clip(seconds, seconds + 1) for seconds in times_s]
    timed("delete a clip", lambda clip: clip.delete(), clips)

    notes = timed("annotate a bar", lambda bar: piece.annotate(bar, "Listen", author="Editor"), all_bars)
    timed("edit an annotation", lambda note: note.edit("Listen again"), notes)
    timed("delete an annotation of a bar", lambda note: note.delete(), notes)
    notes = timed("annotate a moment", lambda seconds: one.annotate(seconds + 0.5, "Listen"), times_s)
    timed("delete an annotation of a moment", lambda note: note.delete(), notes)

    whens = timed("add_point", lambda seconds: one.add_point(seconds + 1), times_s)
    timed("link a point", lambda n: whens[n].link(f"m{n + 1}n3"), range(count))
    timed("move a point", lambda point: point.move(point.time + 0.01), whens)
    timed("make a point relative", lambda n: whens[n].make_relative(whens[0]), range(1, count))
    timed("delete a point", lambda point: point.delete(), reversed(whens))
    timed("add_point with a link", lambda n: one.add_point(times_s[n] + 0.5, f"m{n + 1}n2"), range(count))
    timed("undo", lambda _: piece.undo(), range(count))
    timed("redo", lambda _: piece.redo(), range(count))
    timed("save, once", lambda _: piece.save())

    short = write_silence(folder / "short.wav", BAR_S, 1000)
    in_takes = piece.add_recording()
    timed("add_take, a fifth as often", lambda _: in_takes.add_take(short), range(count // 5))
    timed("cut of those takes, once", lambda _: in_takes.cut(folder / "takes"))
    in_clips = piece.add_recording()
    clips = [in_clips.add_clip(seconds, seconds + BAR_S) for seconds in times_s]
    for clip, bar in zip(clips, all_bars, strict=True):
        clip.link(bar)
    timed("clips_to_spans of anchoring clips, once", lambda _: in_clips.clips_to_spans())
    piece.undo()
    pairs = list(zip(clips[::2], clips[1::2], strict=False))[: count // 10]
    timed("merge two anchoring clips, a tenth as often", lambda pair: pair[0].merge(pair[1]), pairs)
    timed("delete a recording, once", lambda _: one.delete())
    return taken


def main() -> None:
    sizes = [int(argument) for argument in sys.argv[1:]] or SIZES
    results = []
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            results.append(seconds_for(size, Path(scratch)))
    print(
        f"{'Seconds of CPU':45}" + "".join(f"{size:9,}" for size in sizes) + f"  Growth for each (target {MOST_GROWTH})"
    )
    for name in results[0]:
        growth = results[-1][name] / sizes[-1] / (results[0][name] / sizes[0])
        verdict = "met" if growth <= MOST_GROWTH else "MISSED"
        print(f"{name:45}" + "".join(f"{one[name]:9.3f}" for one in results) + f"{growth:8.1f} {verdict}")


if __name__ == "__main__":
    main()

"""`mei-player inspect`"""

import argparse
import json
from collections.abc import Iterator

from player.base.clock import clock_text
from player.base.wording import counted
from player.cli import options as shared
from player.project.edition import Edition
from player.project.inspect_report import Json, describe


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    parser.add_argument("--json", action="store_true", help="print everything, as JSON")
    shared.add_recording(parser)
    parser.add_argument(
        "--at", metavar="SECONDS", type=shared.seconds, action="append", default=[], help="say where this moment is"
    )


def run(options: argparse.Namespace) -> int:
    edition = Edition.open(options.file)
    report = describe(edition, edition.choose(options.recording), options.at)
    print(json.dumps(report) if options.json else "\n".join(_lines(report)))
    return 0


def _time(seconds: float | None) -> str:
    return "?" if seconds is None else clock_text(seconds, 3)


def _lines(report: Json) -> Iterator[str]:
    yield f"{report['title']}: {counted(len(report['written']), 'bar')} in playing order"
    if pages := report["pages"]:
        missing, zones = sum(not page["found"] for page in pages), sum(len(page["bars"]) for page in pages)
        yield f"{counted(len(pages), 'printed page')} with {counted(zones, 'bar')}" + f" ({missing} not found)" * bool(
            missing
        )
    for number, recording in enumerate(report["recordings"], 1):
        name = recording["label"] or recording["id"] or "(no label)"
        yield f"\nRecording {number}: {name}, {_time(recording['begin'])} to {_time(recording['end'])}"
        if recording["description"]:
            yield f"  {recording['description']}"
        for file in recording["media"]:
            yield f"  file {file['target']}" + ("" if file["found"] else " (not found)")
        anchored = sum(bar["anchored"] for bar in recording["measures"])
        played = counted(len(recording["measures"]), "bar")
        yield f"  {counted(len(recording['points']), 'point')}; {played} played, {anchored} anchored"
        for clip in recording["clips"]:
            yield f"  clip {_time(clip['begin'])} to {_time(clip['end'])}  {clip['label'] or clip['id'] or ''}".rstrip()
        for annotation in recording["annotations"]:
            yield f"  annotation {_time(annotation['time'])}  {annotation['text']}"
    if report["at"] or report["problems"]:
        yield ""
    for moment in report["at"]:
        bar = moment["n"] or moment["measure"]
        place = f"bar {bar} ({'anchored' if moment['anchored'] else 'estimated'})" if bar else "no bar"
        yield f"At {_time(moment['time'])}: {place}"
    for problem in report["problems"]:
        yield f"{problem['severity']}{f', line {line}' if (line := problem['line']) else ''}: {problem['message']}"

"""`mei-player inspect` lists what a file holds."""

import argparse
import json
from collections.abc import Iterator

from player.base.clock import clock_text
from player.base.wording import count_with_noun
from player.cli import arguments
from player.project.edition import Edition
from player.project.inspect_report import Json, describe


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    parser.add_argument("--json", action="store_true", help="print everything, as JSON")
    arguments.add_recording(parser)
    parser.add_argument(
        "--at", metavar="SECONDS", type=arguments.seconds, action="append", default=[], help="say where this moment is"
    )


def run(options: argparse.Namespace) -> int:
    """Prints what the file holds, as text or as JSON."""
    edition = Edition.open(options.file)
    report = describe(edition, edition.choose(options.recording), options.at)
    print(json.dumps(report) if options.json else "\n".join(_lines(report)))
    return 0


def _time(seconds: float | None) -> str:
    """Returns a time as a clock shows it, or a question mark if it is not known."""
    return "?" if seconds is None else clock_text(seconds, 3)


def _lines(report: Json) -> Iterator[str]:
    """Yields the report as lines for people to read."""
    yield f"{report['title']}: {count_with_noun(len(report['written']), 'bar')} in playing order"
    if pages := report["pages"]:
        missing = sum(not page["found"] for page in pages)
        zones = sum(len(page["bars"]) for page in pages)
        summary = f"{count_with_noun(len(pages), 'printed page')} with {count_with_noun(zones, 'bar')}"
        yield f"{summary} ({missing} not found)" if missing else summary
    for number, recording in enumerate(report["recordings"], 1):
        name = recording["label"] or recording["id"] or "(no label)"
        yield f"\nRecording {number}: {name}, {_time(recording['begin'])} to {_time(recording['end'])}"
        if recording["description"]:
            yield f"  {recording['description']}"
        for file in recording["media"]:
            yield f"  file {file['target']}" + ("" if file["found"] else " (not found)")
        anchored = sum(bar["anchored"] for bar in recording["measures"])
        played = count_with_noun(len(recording["measures"]), "bar")
        yield f"  {count_with_noun(len(recording['points']), 'point')}; {played} played, {anchored} anchored"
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
        where = f", line {problem['line']}" if problem["line"] else ""
        yield f"{problem['severity']}{where}: {problem['message']}"

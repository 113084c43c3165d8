"""`mei-player export`"""

import argparse

from player.base.kinds import FileKind
from player.cli import options as shared
from player.cli.window import loading_qt
from player.formats.exporting import FORMATS, export_text
from player.formats.tempo_table import measure, tempo_csv
from player.project.edition import Edition


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    parser.add_argument("--to", choices=[*FORMATS, "tempo"], required=True, help="the format")
    shared.add_kind(parser, "what to export (default: what the format is usually for)")
    shared.add_recording(parser)
    parser.add_argument("--by", choices=("bar", "beat"), default="bar", help="for tempo: beats need anchored notes")
    shared.add_output(parser, "OUT", "the file to write; for tempo: .csv, or .svg, .pdf or .png for the chart")


def _tempo(edition: Edition, options: argparse.Namespace) -> None:
    """Of every recording, unless one is chosen."""
    timelines = [edition.choose(options.recording)] if options.recording or not edition.timelines else edition.timelines
    series = measure(edition, timelines, options.by == "beat")
    if options.output.suffix.lower() not in (".svg", ".pdf", ".png"):
        edition.destination(options.output).write(FileKind.TEXT, tempo_csv(edition, series).encode())
        return
    with loading_qt():
        from player.ui.application import headless_application
        from player.ui.compare.chart import Chart
        from player.ui.compare.chart_files import save_chart

    headless_application()
    save_chart(Chart(edition.score, edition.routes, series), edition.destination(options.output))


def run(options: argparse.Namespace) -> int:
    edition = Edition.open(options.file)
    if options.to == "tempo":
        _tempo(edition, options)
        return 0
    text = export_text(edition, edition.choose(options.recording), options.to, options.kind)
    edition.destination(options.output).write(FileKind.TEXT, text.encode())
    return 0

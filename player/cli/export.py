"""`mei-player export` writes tables for other programs, and the tempo chart."""

import argparse
import re
import sys

from player.audio.waveform import peaks_of
from player.base.file_kinds import FileKind
from player.base.problems import PlayerError
from player.cli import arguments
from player.cli import options as shared
from player.cli.window import loading_qt
from player.compare.comparison import AxisRange, Comparison
from player.compare.figure import BEAT_UNITS, MOST_PICKED, PLOTS, SIZE_RANGE_MM, Figure, Plot
from player.export.tempo_table import LACKS_METER, as_csv, measure, summary_rows, tempo_rows
from player.formats.exporting import FORMATS, export_text
from player.project.edition import Edition
from player.score.bar_ranges import bars_named
from player.sync.timeline import Timeline

_FIGURE_OPTIONS = ("plots", "bars", "movement", "pick", "beat_unit", "size", "grey")


def _plots(text: str) -> tuple[Plot, ...]:
    """Reads the value of --plots, and returns the plots in the order in which they are drawn."""
    names = {name.strip() for name in text.split(",")}
    if not names.issubset(PLOTS):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(PLOTS)}")
    return tuple(plot for plot in PLOTS if plot in names)


def _size_mm(text: str) -> tuple[int, int]:
    """Reads the value of --size, such as 120x80."""
    found = re.fullmatch(r"(\d{1,4})[x×](\d{1,4})", text)
    least, most = SIZE_RANGE_MM
    if not found or not all(least <= int(side) <= most for side in found.groups()):
        raise argparse.ArgumentTypeError(f"give a width and a height from {least} to {most} mm, such as 120x80")
    return int(found[1]), int(found[2])


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)
    parser.add_argument("--to", choices=[*FORMATS, "tempo", "summary"], required=True, help="the format")
    shared.add_kind(parser, "what to export (default: what the format is usually for)")
    arguments.add_recording(parser)
    parser.add_argument("--by", choices=("bar", "beat"), default="bar", help="for tempo: beats need anchored notes")
    arguments.add_output(parser, "OUT", "the file to write; for tempo: .csv, or .svg, .pdf or .png for the chart")
    chart = parser.add_argument_group("for the chart")
    chart.add_argument("--plots", metavar="LIST", type=_plots, help=f"of {', '.join(PLOTS)} (default: tempo,loudness)")
    chart.add_argument("--bars", metavar="FIRST-LAST", help="such as 9-16; if they are repeated, the first time")
    chart.add_argument("--movement", metavar="M", help="a number or a word of its name")
    chart.add_argument("--pick", metavar="R", action="append", help="a recording to draw among many; may be repeated")
    chart.add_argument("--beat-unit", choices=BEAT_UNITS, help="what the tempo counts (default: quarter)")
    chart.add_argument("--size", metavar="WxH", type=_size_mm, help="in millimetres (default: 180 wide)")
    chart.add_argument("--grey", action="store_true", help="for printing in black and white")


def _axis_range(comparison: Comparison, options: argparse.Namespace) -> AxisRange | None:
    """Returns the part of the chart's axis that --bars and --movement choose, or None for all of it."""
    if not options.bars and not options.movement:
        return None
    score = comparison.score
    movement = score.choose_movement(options.movement) if options.movement else 0
    bars = bars_named(score, options.bars, movement) if options.bars else score.movements[movement].bars
    if not (axis_ranges := comparison.axis_ranges_of(bars)):
        raise PlayerError("no recording plays those bars")
    return axis_ranges[0]


def _picked_curve_indexes(edition: Edition, comparison: Comparison, names: list[str]) -> tuple[int, ...]:
    """Returns the indexes of the curves of the recordings that --pick names."""
    timelines = [curve.timeline for curve in comparison.curves]
    picked = list(dict.fromkeys(map(edition.choose, names)))
    if unaligned := [one.name for one in picked if one not in timelines]:
        raise PlayerError(f'"{unaligned[0]}" is not among the aligned recordings of this chart')
    if len(picked) > MOST_PICKED:
        raise PlayerError(f"at most {MOST_PICKED} recordings can be picked out")
    return tuple(map(timelines.index, picked))


def _chart(edition: Edition, timelines: list[Timeline], options: argparse.Namespace) -> None:
    """Draws the chart of these recordings, and saves it to the output file."""
    with loading_qt():
        from player.ui.application import headless_application
        from player.ui.compare.chart import Chart

    plots = options.plots or Figure().plots
    by_beat = options.by == "beat"
    is_heard = "loudness" in plots or "waveforms" in plots
    peaks = peaks_of(take.media for timeline in timelines for take in timeline.takes if is_heard)
    comparison = Comparison(edition.score, edition.routes, measure(edition, timelines, by_beat, peaks), by_beat)
    if "year" in plots and not any(curve.timeline.credits.year for curve in comparison.curves):
        raise PlayerError("no recording has a year to plot its tempo against")
    picked = _picked_curve_indexes(edition, comparison, options.pick or [])
    figure = Figure(plots, _axis_range(comparison, options), options.beat_unit or "quarter", picked, options.grey)
    headless_application()
    Chart(comparison, figure, peaks).save(
        options.size or figure.size_mm(comparison), edition.files.destination(options.output)
    )


def _tempo_table(edition: Edition, timelines: list[Timeline], by_beat: bool) -> str:
    """Returns the tempo table as CSV, and warns of recordings that have no beats where beats were asked for."""
    peaks = peaks_of(take.media for timeline in timelines for take in timeline.takes)
    series = measure(edition, timelines, by_beat, peaks)
    comparison = Comparison(edition.score, edition.routes, series, by_beat)
    for curve in comparison.curves:
        if comparison.is_coarser(curve) or (by_beat and not comparison.by_beat):
            print(f'"{curve.timeline.name}" has rows by bar, where its notes are not aligned.', file=sys.stderr)
    return as_csv(tempo_rows(edition, series))


def run(options: argparse.Namespace) -> int:
    """Writes a table in the format that --to names, or the chart of tempi."""
    edition = shared.open_edition(options.file)
    chosen = edition.choose(options.recording)
    timelines = [chosen] if options.recording or not edition.timelines else edition.timelines
    if options.to in ("tempo", "summary") and edition.score.lacks_meter:
        print(LACKS_METER, "Set it in the window, with Correct bars.", file=sys.stderr)
    if options.to == "tempo" and options.output.suffix.lower() in (".svg", ".pdf", ".png"):
        _chart(edition, timelines, options)
        return 0
    if given := [name for name in _FIGURE_OPTIONS if getattr(options, name)]:
        raise PlayerError(f"--{given[0].replace('_', '-')} is for a chart: --to tempo, and a .pdf, .svg or .png file")
    if options.to == "tempo":
        text = _tempo_table(edition, timelines, options.by == "beat")
    elif options.to == "summary":
        text = as_csv(summary_rows(edition, timelines))
    else:
        text = export_text(edition, chosen, options.to, options.kind)
    edition.files.destination(options.output).write(FileKind.TEXT, text.encode())
    return 0

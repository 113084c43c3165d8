"""Reads Sonic Visualiser's `.svl` layers, and writes its tables of instants and regions."""

from player.base.file_kinds import FileKind
from player.base.problems import PlayerError
from player.formats.labels import from_labels
from player.formats.rows import DataFile, Kind, Mark
from player.formats.table_format import Exporter, TableFormat
from player.formats.tables.model import Role, Table
from player.formats.tables.text import write_table
from player.mei import xml
from player.mei.source import decode


def _read_layer(kind: FileKind, data: bytes) -> DataFile | None:
    """Returns the points of an `.svl` file that has one layer, or None if the file is of another kind."""
    if kind is not FileKind.SONIC_VISUALISER:
        return None
    root, _ = xml.parse(decode(data).text)
    marks = []
    datasets = [dataset for dataset in root.iter("dataset") if dataset.find("point") is not None]
    if len(datasets) != 1:
        raise PlayerError(f"this file has {len(datasets)} layers with points; export one layer from Sonic Visualiser")
    model = next(
        (one for one in root.iter("model") if one.get("dataset") == datasets[0].get("id")), root.find(".//model")
    )
    if model is None or not (rate_hz := xml.positive(model, "sampleRate")):
        raise PlayerError("the layer gives no sampleRate")
    for point in datasets[0].iter("point"):
        frame = xml.number(point, "frame")
        frames = xml.number(point, "duration")
        if frame is None or frame < 0:
            raise PlayerError(f'frame="{point.get("frame", "")}" is not a count of samples', point.sourceline)
        end_s = (frame + frames) / rate_hz if frames else None
        label = point.get("label", "")
        marks.append(Mark(point.sourceline or 0, frame / rate_hz, end_s, label, name=label))
    layer = from_labels("a Sonic Visualiser layer", marks)
    layer.labels_may_be_beats = layer.kind == "bars"
    return layer


def _name_table(table: Table, roles: list[Role]) -> str | None:
    """Returns the format's name if the table has the columns of a layer of regions or of instants."""
    headings = {heading.casefold() for heading in table.header}
    if roles[:3] == ["time", "ignore", "length"] and headings <= {"time", "frame", "value", "duration", "label"}:
        return "Sonic Visualiser regions"
    has_only_times = roles[0] == "time" and "end" not in roles and "beat" not in roles
    if has_only_times and table.separator != " " and headings <= {"time", "frame", "value", "label"}:
        return "Sonic Visualiser instants"
    return None


def _write(marks: list[Mark], _: Kind) -> str:
    """Returns CSV for a layer of regions if any mark has an end, and otherwise for a layer of instants."""
    if any(mark.end_s is not None for mark in marks):
        rows = ((m.begin_s, count, (m.end_s or m.begin_s) - m.begin_s, m.label) for count, m in enumerate(marks))
        return write_table(("TIME", "VALUE", "DURATION", "LABEL"), rows, 6)
    instants = ((m.begin_s, f"{m.label}.1" if m.bar and m.label.isdigit() else m.label) for m in marks)
    return write_table(("TIME", "LABEL"), instants, 6)


FORMAT = TableFormat(
    suffixes=(".svl",),
    read_bytes=_read_layer,
    name_table=_name_table,
    exporter=Exporter(
        "sonic-visualiser", "Sonic Visualiser", ".csv", (("bars",), ("clips",), ("annotations",)), _write
    ),
)

"""Sonic Visualiser's instants and regions, as tables and as `.svl` layers. Plain tables of times read the same way."""

from player.base.problems import PlayerError
from player.formats.labels import from_labels
from player.formats.marks import DataFile, Mark
from player.formats.tables import Row, Table, number_in, to_number, write_table
from player.mei import xml

_LABELS = ("label", "text", "annotation", "name", "title", "comment", "comments", "bar", "measure_n")


def read(table: Table, rate_hz: int | None) -> DataFile:
    time, frame = table.column("time", "seconds", "start", "begin", "onset"), table.column("frame")
    duration, end, label = table.column("duration"), table.column("end", "stop"), table.column(*_LABELS)
    scale = 1.0
    if not table.header:
        numeric = [all(to_number(row.cell(column)) is not None for row in table.rows) for column in (1, 2)]
        regions = all(numeric) and any(len(row.cells) > 2 for row in table.rows)
        time, duration, label = 0, 2 if regions else None, 3 if regions else 1
        if not regions and numeric[0] and any(row.cell(2) for row in table.rows):
            label = 2
    elif time is None:
        if not rate_hz:
            raise PlayerError("the times are in samples, so the recording's audio is needed to read them")
        time, scale = frame, 1 / rate_hz
    if table.header and label is None:
        label = next(
            (n for n in range(len(table.header)) if n not in (time, frame, duration, end, table.column("value"))), None
        )

    def mark(row: Row) -> Mark:
        begin_s = number_in(row, time) * scale
        end_s = begin_s + number_in(row, duration, "a duration") * scale if duration is not None else None
        end_s = number_in(row, end) * scale if row.cell(end) else end_s
        return Mark(row.line, begin_s, None if end_s == begin_s else end_s, row.cell(label))

    name = "Sonic Visualiser regions" if duration is not None else "Sonic Visualiser instants"
    return from_labels(name if end is None else "a table of spans", list(map(mark, table.rows)))


def read_layer(text: str) -> DataFile:
    root, _ = xml.parse(text)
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
        frame, frames = xml.number(point, "frame"), xml.number(point, "duration")
        if frame is None or frame < 0:
            raise PlayerError(f'frame="{point.get("frame", "")}" is not a count of samples', point.sourceline)
        end_s = (frame + frames) / rate_hz if frames else None
        marks.append(Mark(point.sourceline or 0, frame / rate_hz, end_s, point.get("label", "")))
    return from_labels("a Sonic Visualiser layer", marks)


def write(marks: list[Mark]) -> str:
    if any(mark.end_s is not None for mark in marks):
        rows = ((m.begin_s, count, (m.end_s or m.begin_s) - m.begin_s, m.label) for count, m in enumerate(marks))
        return write_table(("TIME", "VALUE", "DURATION", "LABEL"), rows, 6)
    instants = ((m.begin_s, f"{m.label}.1" if m.bar and m.label.isdigit() else m.label) for m in marks)
    return write_table(("TIME", "LABEL"), instants, 6)

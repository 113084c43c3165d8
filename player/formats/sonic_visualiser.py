"""Reads Sonic Visualiser's `.svl` layers, and writes its tables of instants and regions."""

from player.base.problems import PlayerError
from player.formats.labels import from_labels
from player.formats.rows import DataFile, Mark
from player.formats.tables.text import write_table
from player.mei import xml

LAYER = "a Sonic Visualiser layer"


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
        marks.append(Mark(point.sourceline or 0, frame / rate_hz, end_s, label := point.get("label", ""), None, label))
    return from_labels(LAYER, marks)


def write(marks: list[Mark]) -> str:
    if any(mark.end_s is not None for mark in marks):
        rows = ((m.begin_s, count, (m.end_s or m.begin_s) - m.begin_s, m.label) for count, m in enumerate(marks))
        return write_table(("TIME", "VALUE", "DURATION", "LABEL"), rows, 6)
    instants = ((m.begin_s, f"{m.label}.1" if m.bar and m.label.isdigit() else m.label) for m in marks)
    return write_table(("TIME", "LABEL"), instants, 6)

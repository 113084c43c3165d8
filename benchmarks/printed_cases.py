"""Makes harder and other cases for `checks/pages` and `checks/sheets`, in folders under FOLDER.

usage: python -m benchmarks.printed_cases FOLDER
"""

import io
import json
import math
import shutil
import sys
import zlib
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter

from player.cli import main as command
from player.project.edition import Edition
from tests.builders import CORPUS

DAMAGES = ("rotated", "shrunken", "noisy")


def angle_for(name: str) -> float:
    chance = np.random.default_rng(zlib.crc32(name.encode()))
    return float(chance.choice([-1, 1]) * chance.uniform(1, 4))


def damaged(page: Image.Image, damage: str, name: str) -> Image.Image:
    if damage == "rotated":
        return page.rotate(angle_for(name), Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    if damage == "shrunken":
        return page.resize((round(page.width * 0.55), round(page.height * 0.55)), Image.Resampling.LANCZOS)
    faded = np.asarray(page.filter(ImageFilter.GaussianBlur(0.8)), np.float32) * 0.7 + 50
    grainy = faded * np.linspace(0.75, 1, page.width) + np.random.default_rng(1).normal(0, 18, faded.shape)
    Image.fromarray(grainy.clip(0, 255).astype(np.uint8)).save(compressed := io.BytesIO(), "JPEG", quality=40)
    return Image.open(compressed)


def write_pages(folder: Path, damage: str) -> None:
    folder.mkdir(parents=True)
    for path in (CORPUS / "pages").glob("*.json"):
        truth = json.loads(path.read_text(encoding="utf-8"))
        page = damaged(Image.open(path.with_name(truth["image"])).convert("L"), damage, path.stem)
        page.save(folder / f"{path.stem}.jpg", quality=92)
        (folder / path.name).write_text(json.dumps(truth | {"image": f"{path.stem}.jpg"}), encoding="utf-8")


def turned_box(box: list[float], degrees: float, before: tuple[int, int], after: tuple[int, int]) -> list[float]:
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    x, y = ((box[0] + box[2] - 1) / 2 * before[0], (box[1] + box[3] - 1) / 2 * before[1])
    x, y = 0.5 + (x * cosine + y * sine) / after[0], 0.5 + (y * cosine - x * sine) / after[1]
    across, down = (box[2] - box[0]) * before[0] / after[0] / 2, (box[3] - box[1]) * before[1] / after[1] / 2
    return [x - across, y - down, x + across, y + down]


def write_sheets(folder: Path, damage: str) -> None:
    for source in (CORPUS / "sheets").glob("*/score.pdf"):
        piece = Path(shutil.copytree(source.parent, folder / source.parent.name, copy_function=shutil.copyfile))
        piece.chmod(0o755)
        pdf, truth = pypdfium2.PdfDocument(source), json.loads((piece / "bars.json").read_text())
        clean = [page.render(2400 / max(page.get_size())).to_pil().convert("L") for page in pdf]
        pages = [damaged(page, damage, f"{piece.name}{index}") for index, page in enumerate(clean)]
        for bar in truth["bars"] if damage == "rotated" else ():
            index = bar["page"] - 1
            bar["box"] = turned_box(bar["box"], angle_for(f"{piece.name}{index}"), clean[index].size, pages[index].size)
        (piece / "bars.json").write_text(json.dumps(truth))
        pages[0].save(piece / "score.pdf", save_all=True, append_images=pages[1:], resolution=200, quality=90)


def write_edition(piece: Path, path: Path) -> None:
    """A published edition's scans, with its notes played by the built-in voice."""
    edition = Edition.open(path)
    score, facsimile = edition.score, edition.facsimiles[0]
    piece.mkdir(parents=True)
    first, *others = (Image.open(leaf.source.path).convert("L") for leaf in facsimile.surfaces)
    first.save(piece / "score.pdf", save_all=True, append_images=others, resolution=200, quality=90)
    bars = [{"page": zone.surface_index + 1, "box": list(zone.region)} for zone in facsimile.zones]
    (piece / "bars.json").write_text(json.dumps({"bars": bars}))
    numbers = {zone.bars[0]: number for number, zone in enumerate(facsimile.zones, 1)}
    rows = [f"{s},{numbers[bar]}" for bar, s in zip(score.order, score.starts_s, strict=False) if bar in numbers]
    (piece / "truth.csv").write_text("\n".join(["seconds,bar", *rows]))
    command(["synth", str(path), "--built-in", "-o", str(piece / "audio.flac")])


if __name__ == "__main__":
    root = Path(sys.argv[1])
    for kind in DAMAGES:
        write_pages(root / f"pages-{kind}", kind)
        write_sheets(root / f"sheets-{kind}", kind)
    for mei in (*CORPUS.glob("facsimile/*/Beethoven*.mei"), *CORPUS.glob("facsimile/*/IMSLP*.mei")):
        write_edition(root / "sheets-editions" / mei.parent.name, mei)

"""Reads the table of tempos."""

import csv

from player.cli import main


def tempo_rows(path, tmp_path, *arguments):
    assert main(["export", str(path), "--to", "tempo", "-o", str(tmp_path / "out.csv"), *arguments]) == 0
    return list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))

"""Validation against the published schemas."""

import shutil
import subprocess

import pytest

from tests.builders import CORPUS

needs_jing = pytest.mark.skipif(
    not (CORPUS.is_dir() and shutil.which("jing")), reason="needs jing and the corpus's schemas"
)
SCHEMAS = {"2013": "2.1.1", "3.0.0": "3.0.0", "4.0.1": "4.0.1", "5.0": "5.0", "5.1": "5.1"}


def schema_errors(version, *paths):
    done = subprocess.run(
        ["jing", CORPUS / "schema" / SCHEMAS[version] / "mei-all.rng", *paths], capture_output=True, text=True
    )
    assert done.returncode == 0 or done.stdout, done.stderr
    return [line[:300] for line in done.stdout.splitlines()]

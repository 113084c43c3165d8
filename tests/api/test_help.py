"""Every member of the Python API has a docstring for `help()`, and docs/python.md lists the same members."""

import inspect
import re
from pathlib import Path

import pytest

import player
from player import api

MANUAL = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
CLASSES = [getattr(api, name) for name in api.__all__]
RECORDS = [one for one in CLASSES if issubclass(one, tuple)]
MEMBERS = {
    f"{one.__name__}.{name}": member
    for one in CLASSES
    if one not in RECORDS
    for name, member in inspect.getmembers(one)
    if not name.startswith("_")
}


def names_in_code(text):
    """Returns the names with which the pieces of code in a text begin."""
    return {name for code in re.findall(r"`([^`\n]+)`", text) for name in re.findall(r"^\w+", code)}


def test_every_public_class_function_and_member_has_a_docstring():
    public = {one.__name__: one for one in (player, player.open, player.PlayerError, *CLASSES)} | MEMBERS
    assert [name for name, one in public.items() if not (one.__doc__ or "").strip().endswith(".")] == []


@pytest.mark.parametrize("record", RECORDS)
def test_a_record_explains_each_of_its_fields(record):
    assert set(record._fields) - names_in_code(record.__doc__) == set()


def test_the_manual_and_the_classes_have_the_same_members():
    members = {name.partition(".")[2] for name in MEMBERS}
    fields = {name for record in RECORDS for name in record._fields}
    listed = names_in_code(MANUAL[MANUAL.index("## Piece") :])
    assert (members | fields) - listed == set()
    first_cells = "\n".join(re.findall(r"(?m)^\|([^|]*)\|", MANUAL))
    assert names_in_code(first_cells) - members == set()

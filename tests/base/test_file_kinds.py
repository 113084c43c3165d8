import pytest

from player.base.file_kinds import FileKind, kind_of


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"<?xml version='1.0'?><!-- <svg> " + b"x" * 300_000 + b"--><m:mei xmlns:m='a'/>", FileKind.MEI),
        ("<mei/>".encode("utf-16-be"), FileKind.MEI),
        (b"<!DOCTYPE mei [<!ENTITY a '>'>]>\n<mei>", FileKind.MEI),
        (b"<!doctype html><html>", FileKind.HTML),
        (b"X:1\nT:Reel\nK:D\nABc", FileKind.ABC),
        ("ID3 tags;ř".encode("cp1250"), FileKind.TEXT),
        (b"\1\2\3\0\7", FileKind.UNKNOWN),
    ],
    ids=range(7),
)
def test_a_kind_is_told_by_content(write, data, kind):
    assert kind_of(write(data, "file")) is kind

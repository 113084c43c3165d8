"""Who plays, according to an audio file's tags."""

import struct

import av
import numpy as np
import pytest

from player.audio.tags import read_tags
from tests.builders import write_silence

COMPOSER = "Ludwig van Beethoven"


def tagged(path, tags, **options):
    with av.open(str(path), "w", options=options) as container:
        container.metadata.update(tags)
        stream = container.add_stream({".flac": "flac", ".mp3": "libmp3lame"}[path.suffix], rate=44_100, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 9000), "float32"), "fltp", "mono")
        frame.sample_rate = 44_100
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.parametrize(
    ("tags", "performer"),
    [
        ({"artist": "The Quartet", "performer": "Ann (violin);Bo (viola)"}, "The Quartet"),
        ({"artist": "The Quartet", "performer": "Ann", "composer": COMPOSER}, "The Quartet"),
        ({"artist": "Beethoven", "performer": "Ann"}, "Ann"),
        ({"artist": "Beethoven", "performer": "Ann;Bo", "composer": COMPOSER}, "Ann;Bo"),
        ({"artist": "Beethoven", "album_artist": "Ann", "composer": COMPOSER}, "Ann"),
        ({"artist": "L. v. Beethoven", "composer": "Beethoven, Ludwig van (1770-1827)"}, ""),
        ({"artist": "Antonin Dvorak", "composer": "Dvořák"}, ""),
        ({"artist": "Beethoven; Ann; Bo", "composer": COMPOSER}, "Ann; Bo"),
        ({"artist": "Beethoven Quartet", "composer": COMPOSER}, "Beethoven Quartet"),
        ({"artist": "Trio Beethoven", "composer": "Beethoven"}, "Trio Beethoven"),
        ({"artist": "Clara Schumann", "composer": "Robert Schumann"}, "Clara Schumann"),
        ({"artist": "Ann/Bo"}, "Ann/Bo"),
    ],
)
def test_the_performer_of_a_flac_file(tmp_path, tags, performer):
    assert read_tags(tagged(tmp_path / "a.flac", tags)).performer == performer


@pytest.mark.parametrize(("artist", "performer"), [("The Band", "The Band"), ("", "Ann")])
def test_an_mp3s_conductor_counts_only_if_nobody_else_is_named(tmp_path, artist, performer):
    assert read_tags(tagged(tmp_path / "a.mp3", {"artist": artist, "TPE3": "Ann"})).performer == performer


def riff_chunk(name, body):
    return name + struct.pack("<L", len(body)) + body + b"\0" * (len(body) % 2)


@pytest.mark.parametrize(
    ("artist", "album", "encoding"),
    [
        ("Quatuor Végh", "Streichquartette für alle", "cp1252"),
        ("Jörg Müller", "Lieder", "cp1252"),
        ("Камерный оркестр", "Русская музыка", "cp1251"),
        ("Quatuor Végh", "Dvořák", "utf-8"),
    ],
)
def test_a_wav_files_text_in_any_code_page(tmp_path, artist, album, encoding):
    path = write_silence(tmp_path / "a.wav", 0.1)
    info = riff_chunk(b"IART", f"{artist}\0".encode(encoding)) + riff_chunk(b"IPRD", f"{album}\0".encode(encoding))
    path.write_bytes(riff_chunk(b"RIFF", path.read_bytes()[8:] + riff_chunk(b"LIST", b"INFO" + info)))
    assert read_tags(path) == (artist, "", album)


def test_the_oldest_mp3_tags_keep_their_accents(tmp_path):
    path = tagged(tmp_path / "a.mp3", {}, id3v2_version="0")
    fields = b"".join(text.encode("cp1252").ljust(30, b"\0") for text in ("Air", "Jörg Müller", "Récital"))
    path.write_bytes(path.read_bytes() + (b"TAG" + fields + b"1961").ljust(128, b"\0"))
    assert read_tags(path) == ("Jörg Müller", "1961", "Récital")

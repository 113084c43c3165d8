"""Small MEI documents and audio files, made to order."""

from pathlib import Path

import av
import numpy as np
import pytest
import soundfile

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
needs_corpus = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the corpus of other people's files is not beside the checkout"
)

STAFF = '<staffGrp><staffDef n="1" lines="5" clef.shape="G" clef.line="2"/></staffGrp>'


def bar(number, attributes="", extra="", layer=None):
    """Four quarter notes, `m3n1` to `m3n4` in bar `m3`. At the default tempo a bar lasts two seconds."""
    if layer is None:
        layer = "".join(
            f'<note xml:id="m{number}n{beat}" dur="4" pname="{"cdefgab"[(2 * number + beat) % 7]}" oct="4"/>'
            for beat in range(1, 5)
        )
    staff = f'<staff n="1"><layer n="1">{layer}</layer></staff>'
    return f'<measure xml:id="m{number}" n="{number}" {attributes}>{staff}{extra}</measure>\n'


def bars(first, last, attributes=None, extra=None):
    return "".join(bar(n, (attributes or {}).get(n, ""), (extra or {}).get(n, "")) for n in range(first, last + 1))


def movement(section, definition="", attributes="", staves=STAFF):
    meter = "" if "meter." in definition else 'meter.count="4" meter.unit="4"'
    score = f"<scoreDef {meter} {definition}>{staves}</scoreDef>\n<section>\n{section}</section>"
    return f"<mdiv {attributes}><score>{score}</score></mdiv>"


def mei(section=None, recordings="", *, body=None, definition="", head="", version="5.1", before=""):
    body = movement(bars(1, 8) if section is None else section, definition) if body is None else body
    performance = f"<performance>\n{recordings}\n</performance>\n" if recordings else ""
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="{version}">
<meiHead><fileDesc><titleStmt><title>Étude</title></titleStmt><pubStmt/>{head}</fileDesc></meiHead>
<music>{before}
{performance}<body>{body}</body></music></mei>
"""


def recording(content="", attributes=""):
    return f'<recording betype="time" {attributes}>{content}</recording>'


def points(*pairs):
    """From (seconds, id) pairs."""
    return "".join(f'<when absolute="{seconds}" data="#{name}"/>\n' for seconds, name in pairs)


def write_silence(path, seconds, rate_hz=8000):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.zeros(round(seconds * rate_hz)), rate_hz, format=None if path.suffix else "WAV")
    return path


def noise(seconds, rate_hz, channels=2, seed=1):
    """Dull enough to survive lossy coding, and with quiet stretches so that a VBR coder varies its rate."""
    frames = round(seconds * rate_hz)
    white = np.random.default_rng(seed).normal(0, 0.05, (frames + 7, channels))
    dull = sum(white[shift : shift + frames] for shift in range(8))
    return (
        (dull * np.where(np.arange(frames) // (rate_hz // 2) % 3 == 2, 0.03, 1)[:, None]).clip(-1, 1).astype("float32")
    )


def encode(path, samples, rate_hz, codec, **container_options):
    with av.open(str(path), "w", options=container_options) as container:
        layout = {1: "mono", 2: "stereo", 6: "5.1"}[samples.shape[1]]
        stream = container.add_stream(codec, rate=rate_hz, layout=layout)
        stream.codec_context.qscale = codec == "libmp3lame"
        # Left on, AAC fills some bands with fresh noise each time it is decoded.
        stream.codec_context.options = {"aac_pns": "0"} if codec == "aac" else {}
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples.T), "fltp", layout)
        frame.sample_rate, frame.pts = rate_hz, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def lag(signal, piece):
    """Where `piece` lies in `signal`."""
    size = 1 << (len(signal) + len(piece)).bit_length()
    return int(np.argmax(np.fft.irfft(np.fft.rfft(signal, size) * np.conj(np.fft.rfft(piece, size)), size)))


def write_video(path, seconds, codecs=("libx264", "aac"), frames_per_s=25):
    """Each frame shows its number in binary, as eight stripes."""
    with av.open(str(path), "w") as container:
        picture = container.add_stream(codecs[0], rate=frames_per_s, width=128, height=64, pix_fmt="yuv420p")
        sound = container.add_stream(codecs[1], rate=48_000, layout="stereo")
        whole = av.AudioFrame.from_ndarray(np.ascontiguousarray(noise(seconds, 48_000).T), "fltp", "stereo")
        whole.sample_rate, whole.pts = 48_000, 0
        packets = [*sound.encode(whole), *sound.encode(None)]
        for number in range(seconds * frames_per_s):
            stripes = np.repeat(255 * (number >> np.arange(8) & 1), 16).astype(np.uint8)
            frame = av.VideoFrame.from_ndarray(np.tile(stripes[None, :, None], (64, 1, 3)), "rgb24")
            frame.pts = number
            packets += picture.encode(frame)
        container.mux(sorted([*packets, *picture.encode(None)], key=lambda packet: packet.dts * packet.time_base))
    return path


def frame_number(rgb):
    stripes = rgb[len(rgb) // 2, rgb.shape[1] // 16 :: rgb.shape[1] // 8, 0][:8] > 127
    return int(stripes @ (1 << np.arange(8)))


def parts(*names):
    sections = {name: bars(1, 2).replace('xml:id="m', f'xml:id="{name}') for name in names}
    own = (f'<part label="{name}"><section>{section}</section></part>' for name, section in sections.items())
    return f"<mdiv><parts>{''.join(own)}</parts></mdiv>"

"""The names of layers."""

import pytest

import player
from player.cli import main
from tests.builders import bars, mei
from tests.validity import needs_jing, schema_errors

# Hindi, Thai, Tamil, Romanian, Amharic, Sinhala, Khmer, Persian and Tibetan, and a rare Chinese character.
NAMES = ["रूप", "ฟอร์ม", "வடிவம்", "secțiune", "ቅርጽ", "ආකෘතිය", "ទម្រង់", "بخش\u200cها", "གཟུགས་དབྱིབས", "𠮷", "thème"]


def with_layers(path, names):
    piece = player.open(path)
    for name in names:
        piece.add_span("m1", "m2", "A", layer=name)
    piece.save()
    return piece


def layers(piece):
    return [span.layer for span in piece.spans]


def test_a_name_in_any_script_is_read_back_and_survives_other_edits(write):
    piece = with_layers(path := write(mei()), NAMES)
    for span in piece.spans:
        span.edit("Text")
    piece.save()
    assert layers(piece) == layers(player.open(path)) == NAMES


def test_a_name_in_any_script_is_imported_from_a_table(write, tmp_path):
    table = write("bar,end_bar,layer,label\n" + "".join(f"1,2,{name},A\n" for name in NAMES), "spans.csv")
    assert main(["import", str(write(mei())), str(table), "-o", str(tmp_path / "out.mei")]) == 0
    assert layers(player.open(tmp_path / "out.mei")) == NAMES


@needs_jing
@pytest.mark.parametrize("version", ["2013", "3.0.0", "4.0.1", "5.1"])
def test_such_names_are_valid(write, version):
    piece = with_layers(path := write(mei(version=version)), NAMES)
    piece.annotate("m1", "Text", type=" ".join(NAMES))
    piece.save()
    assert schema_errors(version, path) == []


def test_case_and_the_encoding_of_accents_make_no_new_layer(write):
    piece = with_layers(path := write(mei()), ["Form", "FORM", "The\u0300me", "thème", "\u200eTHÈME"])
    assert layers(piece) == ["form", "form", "Thème", "Thème", "Thème"]
    assert path.read_text(encoding="utf-8").count('type="Thème"') == 3


def test_spellings_in_a_file_are_one_layer_and_are_left_as_they_are(write):
    types = ["Form", "form", "the\u0300me", "Thème"]
    text = mei(
        bars(1, 4, extra={n: f'<annot type="{t}" startid="#m{n}" endid="#m{n}"/>' for n, t in enumerate(types, 1)})
    )
    piece = player.open(path := write(text))
    assert layers(piece) == ["form", "form", "Thème", "Thème"]
    for span in piece.spans:
        span.layer = span.layer
    piece.save()
    assert path.read_text(encoding="utf-8") == text
    piece.spans[-1].delete()
    assert layers(piece) == ["form", "form", "thème"]


def test_the_only_span_of_a_layer_can_respell_it(write):
    (span,) = with_layers(write(mei()), ["Themen"]).spans
    span.layer = "themen"
    assert span.layer == "themen"


@pytest.mark.parametrize(("name", "shown"), [("Q&A", "&"), ("a/b", "/"), ("🎵", "🎵"), ("a\x07", "U+0007")])
def test_a_name_that_cannot_be_stored_is_refused_with_its_cause(write, name, shown):
    with pytest.raises(player.PlayerError) as refusal:
        with_layers(write(mei()), [name])
    assert f'cannot have "{shown}" in its name' in refusal.value.message

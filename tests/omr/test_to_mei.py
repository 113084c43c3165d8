from player.cli import main
from tests.minuet import audio
from tests.printed import blank_picture, minuet_text
from tests.validity import needs_jing, schema_errors


@needs_jing
def test_new_files_are_valid(minuet_pdf, tmp_path, write):
    blank, notes = blank_picture(tmp_path / "R&B (1).png"), write(minuet_text())
    outputs = [tmp_path / f"{name}.mei" for name in ("aligned", "blank", "added")]
    assert main(["align", str(minuet_pdf), str(audio(0)), "-o", str(outputs[0])]) == 0
    assert main(["convert", str(blank), "-o", str(outputs[1])]) == 0
    assert main(["convert", str(notes), str(minuet_pdf), "-o", str(outputs[2])]) == 0
    assert schema_errors("5.1", *outputs) == []

import pytest

KERN = ["**kern", "*M2/4", "=1", "4c", "4d", "=2", "2e", "==", "*-", ""]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "  \n", "\n \n"])
def test_humdrum_reads_alike_however_its_lines_end(edition_of, line_end):
    assert [tone.pitch for tone in edition_of(line_end.join(KERN)).written_sequence.tones] == [60, 62, 64]

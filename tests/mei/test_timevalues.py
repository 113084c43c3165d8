from fractions import Fraction

import pytest

from player.mei.timevalues import TimeValueError, Units, read_time


@pytest.mark.parametrize(
    ("value", "kind", "seconds"),
    [
        ("01:02:03.5", "time", "3723.5"),
        ("2:03", "time", "123"),
        ("75:30", "time", "4530"),
        ("0.1", "time", "0.1"),
        (".5", "time", "0.5"),
        ("0:00:01,125", None, "1.125"),
        ("300:00:00", "time", "1080000"),
        ("npt=2.5s", "smil", "2.5"),
        ("0.25h", None, "900"),
        ("40ms", "smil", "0.04"),
        ("00:00:01:12", "smpte-24", "1.5"),
        ("75", "smpte-25", "3"),
        ("00:00:01:00", "smpte-ndf29.97", "1.001"),
        ("01:00:00;00", "smpte-df29.97", "3599.9964"),
        ("00:02:00;02", "smpte-df30", "3598/30"),
    ],
)
def test_values_are_read_exactly(value, kind, seconds):
    assert read_time(value, kind) == (Fraction(seconds), None)


@pytest.mark.parametrize(
    ("value", "kind", "seconds", "word"),
    [
        ("00:00:07:250", "time", "7.25", "colon"),
        ("00:00:01:15", "mtc", "1.5", "30 frames"),
        ("00:00:01:15", None, "1.5", "30 frames"),
        ("00:00:75", "time", "75", "59"),
    ],
)
def test_doubtful_values_are_read_with_a_warning(value, kind, seconds, word):
    reading = read_time(value, kind)
    assert reading.seconds == Fraction(seconds)
    assert word in reading.warning


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        ("", "time"),
        ("-1", "time"),
        ("1e9", "time"),
        ("nan", "smil"),
        ("9" * 5000, "time"),
        ("00:00:00:25", "smpte-25"),
        ("00:01:00;00", "smpte-df29.97"),
        ("100", "byte"),
        ("100", "midi"),
        ("1", "fortnights"),
    ],
)
def test_unreadable_values_are_refused(value, kind):
    with pytest.raises(TimeValueError):
        read_time(value, kind)


def test_bytes_count_at_the_files_rate():
    assert read_time("44100", "byte", Units(bytes_per_second=176_400)).seconds == Fraction(1, 4)

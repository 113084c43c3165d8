"""Damaged input gets a message, never a traceback."""

from contextlib import suppress

from lxml import etree

from player.mei.source_ranges import scan
from player.mei.timevalues import FRAME_RATES, TimeValueError, Units, read_time
from tests.fuzzing import ROUNDS, damaged


def test_time_values(chance):
    read = 0
    for _ in range(20 * ROUNDS):
        text = damaged(chance.choice(["00:01:05.250", "01:02:03;04", "npt=1.5min", "1200"]), chance)
        kind = chance.choice([None, "time", "smil", "byte", "midi", "mtc", *FRAME_RATES])
        with suppress(TimeValueError):
            assert 0 <= float(read_time(text, kind, Units(8000, lambda clicks: clicks / 960)).seconds) < 1e70
            read += 1
    assert read


def test_the_scanner_finds_the_elements_that_a_parser_finds(chance):
    source = "<!DOCTYPE a [<!-- ]> ' --><!ATTLIST a x CDATA '>]'>]>"
    source += "<a x='>'><?p <b> ?><b y=\"/\"/><![CDATA[<c>]]><!--<d>--><e >/</e ></a>"
    parser, compared = etree.XMLParser(resolve_entities=False), 0
    for _ in range(20 * ROUNDS):
        text = damaged(source, chance)
        with suppress(etree.XMLSyntaxError):
            elements = list(etree.fromstring(text.encode(), parser).iter(etree.Element))
            found = [etree.fromstring(text[span.start : span.end].encode(), parser).tag for span in scan(text)]
            assert found == [element.tag for element in elements], text
            compared += 1
    assert compared

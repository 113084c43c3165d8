"""Small scores in other formats than MEI."""

MUSICXML = """<?xml version="1.0"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 3.1 Partwise//EN" "http://example.invalid/p.dtd">
<score-partwise version="3.1"><work><work-title>Étude</work-title></work>
<part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list><part id="P1">
<measure number="1">
<attributes><divisions>1</divisions>
<time><beats>4</beats><beat-type>4</beat-type></time></attributes>
<note><pitch><step>C</step><octave>5</octave></pitch>
<duration>4</duration><type>whole</type></note></measure>
<measure number="2">
<barline location="left"><ending number="1, 2" type="start"/></barline>
<note><rest/><duration>4</duration><type>whole</type></note>
<barline><ending number="1, 2" type="stop"/><repeat direction="backward"/></barline>
</measure></part></score-partwise>"""
HUMDRUM = "!!!OTL: Étude\n**kern\n*>[A,A]\n*>norep[A]\n*>A\n*M4/4\n=1\n1c\n=2\n1r\n=:|!\n*-\n"

"""Small MusicXML scores. A quarter note has 12 divisions."""

TYPES = {48: "whole", 24: "half", 12: "quarter", 6: "eighth"}


def note(pitch="C4", duration=48, kind=None, more=""):
    alter = {"#": "<alter>1</alter>", "b": "<alter>-1</alter>"}.get(pitch[1:-1], "")
    what = f"<pitch><step>{pitch[0]}</step>{alter}<octave>{pitch[-1]}</octave></pitch>" if pitch else "<rest/>"
    kind = TYPES.get(duration) if kind is None else kind
    return f"<note>{what}<duration>{duration}</duration>{f'<type>{kind}</type>' if kind else ''}{more}</note>"


def words(text, sound=""):
    inner = f"<direction-type><words>{text}</words></direction-type><sound {sound}/>"
    return f'<direction placement="above">{inner}</direction>'


def attributes(inner):
    return f"<attributes>{inner}</attributes>"


def meter(beats=4):
    return attributes(f"<time><beats>{beats}</beats><beat-type>4</beat-type></time>")


def ending(number, kind):
    side = "left" if kind == "start" else "right"
    return f'<barline location="{side}"><ending number="{number}" type="{kind}"/></barline>'


FINAL = "<barline><bar-style>light-heavy</bar-style></barline>"
BACK = '<barline><bar-style>light-heavy</bar-style><repeat direction="backward"/></barline>'
FORWARD = '<barline location="left"><repeat direction="forward"/></barline>'
OPENING = attributes("<divisions>12</divisions>") + meter()


def score(*parts, numbers=None, opening=OPENING):
    """Each part is a list of bars' contents. A bar with no note is given one."""
    listed = "".join(f'<score-part id="P{n}"><part-name/></score-part>' for n in range(len(parts)))

    def measures(contents):
        for index, inner in enumerate(contents):
            filled = inner if "<note" in inner else inner + note()
            number = numbers[index] if numbers else index + 1
            yield f'<measure number="{number}">{"" if index else opening}{filled}</measure>'

    music = "".join(f'<part id="P{n}">{"".join(measures(part))}</part>' for n, part in enumerate(parts))
    return f"<score-partwise><part-list>{listed}</part-list>{music}</score-partwise>"

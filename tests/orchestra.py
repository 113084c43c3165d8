"""A score with many staves."""

from tests.builders import mei, movement

NAMES = ["Flute", "Oboe", "Horn", "Horn", "Timpani", *["Violin"] * 6, "Viola", "Violoncello"]


def orchestra(extra="", bar_count=24):
    """The timpani always rest. Note `s3m2` is in the third staff and the second bar."""
    definitions = "".join(
        f'<staffDef n="{n}" lines="5" clef.shape="G" clef.line="2"><label>{name}</label></staffDef>'
        for n, name in enumerate(NAMES, 1)
    )

    def measure(m):
        notes = '<note xml:id="s{}m{}" dur="4" pname="a" oct="4"/>' + '<note dur="4" pname="a" oct="4"/>' * 3
        layers = ("<mRest/>" if name == "Timpani" else notes.format(n, m) for n, name in enumerate(NAMES, 1))
        staves = "".join(f'<staff n="{n}"><layer>{layer}</layer></staff>' for n, layer in enumerate(layers, 1))
        opening = f'<tempo staff="1" tstamp="1">Allegro</tempo><dir staff="1" tstamp="2">dolce</dir>{extra}'
        return f'<measure xml:id="m{m}" n="{m}">{staves}{opening * (m == 1)}</measure>'

    section = "".join(map(measure, range(1, bar_count + 1)))
    return mei(body=movement(section, staves=f"<staffGrp>{definitions}</staffGrp>"))


def changing_orchestra(extra=None, between=None):
    """Eight bars of the lowest five staves, eight of all, eight of the two horns, and eight of the lowest five again.

    `extra` goes into bars and `between` before them, by bar number. Ids are as in `orchestra`.
    """
    definitions = "".join(
        f'<staffDef n="{n}" lines="5" clef.shape="G" clef.line="2" label="{name}"/>' for n, name in enumerate(NAMES, 1)
    )
    everyone = range(1, len(NAMES) + 1)
    scorings = [everyone[-5:], everyone, (3, 4), everyone[-5:]]

    def measure(m):
        notes = '<note xml:id="s{}m{}" dur="2" pname="a" oct="4"/><note dur="2" pname="a" oct="4"/>'
        layers = (notes.format(n, m) if n in scorings[(m - 1) // 8] else "<mRest/>" for n in everyone)
        staves = "".join(f'<staff n="{n}"><layer>{layer}</layer></staff>' for n, layer in enumerate(layers, 1))
        before = (between or {}).get(m, "")
        return f'{before}<measure xml:id="m{m}" n="{m}">{staves}{(extra or {}).get(m, "")}</measure>'

    return mei(body=movement("".join(map(measure, range(1, 33))), staves=f"<staffGrp>{definitions}</staffGrp>"))

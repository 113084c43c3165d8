"""Random music as MEI, full of what a reader must find and of what it might be misled by.

The id of a note or rest holds its staff, its length in quarters and whether it is tied to: `n7_2_0.5_0`.
"""

import itertools
from random import Random

_CLEFS = [("G", 2)] * 6 + [("F", 4)] * 5 + [("C", 3), ("C", 3), ("C", 4), ("C", 1)]
_METERS = [(4, 4), (4, 4), (3, 4), (3, 4), (2, 4), (2, 2), (6, 8), (3, 8), (9, 8), (12, 8), (3, 2)]
_WORDS = [
    "cresc.",
    "dolce",
    "legato",
    "rit.",
    "sempre",
    "Allegro",
    "bis",
    "hoch",
    "tief",
    "doch",
    "ich",
    "bin",
    "Lob",
    "und",
    "Preis",
    "la",
    "o",
    "pizz.",
    "Ped.",
    "Fine",
]
_DYNAMICS = ["p", "pp", "f", "ff", "mf", "sf", "fp", "sfz"]
_BARLINES = [""] * 14 + ["dbl", "end", "rptend", "rptend", "rptboth", "rptstart"]
_VALUES = {4: 1, 2: 2, 1: 4, 0.5: 8, 0.25: 16, 0.125: 32, 0.0625: 64}


class Composer:
    def __init__(self, chance: Random) -> None:
        self.chance = chance
        self.staves = chance.choice([1, 2, 2, 2, 2, 3, 4])
        self.meter = chance.choice(_METERS)
        self.splitting = chance.uniform(0.3, 0.72)
        self.chords = chance.choice([0, 0.1, 0.3, 0.6, 0.9])
        self.accidentals = chance.choice([0.05, 0.15, 0.35])
        self.marks = chance.choice([0.02, 0.1, 0.25])
        self._count = itertools.count()
        self._controls: list[str] = []
        self._last: dict[tuple[int, int], tuple[list[int], list[str]]] = {}

    def happens(self, share: float) -> bool:
        return self.chance.random() < share

    def _signatures(self, with_meter: bool) -> str:
        key = f'keysig="{self.chance.choice([1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7])}{self.chance.choice("sf")}"'
        symbol = {(4, 4): ' meter.sym="common"', (2, 2): ' meter.sym="cut"'}.get(self.meter, "") * self.happens(0.7)
        meter = f' meter.count="{self.meter[0]}" meter.unit="{self.meter[1]}"{symbol}'
        return (key if self.happens(0.85) else 'keysig="0"') + meter * with_meter

    def _clef(self, prefix: str) -> str:
        shape, line = self.chance.choice(_CLEFS)
        return f'{prefix}shape="{shape}" {prefix}line="{line}"'

    def score(self, bars: int) -> str:
        staves = "".join(f'<staffDef n="{n + 1}" lines="5" {self._clef("clef.")}/>' for n in range(self.staves))
        group = f'symbol="{self.chance.choice(["brace", "bracket"])}" bar.thru="{str(self.happens(0.7)).lower()}"'
        head = f"<scoreDef {self._signatures(True)}><staffGrp {group if self.staves > 1 else ''}>{staves}</staffGrp>"
        music = "".join(self._bar() for _ in range(bars))
        return (
            '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1"><meiHead/><music><body><mdiv><score>'
            f"{head}</scoreDef><section>{music}</section></score></mdiv></body></music></mei>"
        )

    def _bar(self) -> str:
        change, self._controls = "", []
        if self.happens(0.12):
            if with_meter := self.happens(0.6):
                self.meter = self.chance.choice(_METERS)
            change = f"<scoreDef {self._signatures(with_meter)}/>"
        staves = "".join(self._staff(staff) for staff in range(1, self.staves + 1))
        right = self.chance.choice(_BARLINES)
        right = f' right="{right}"' if right else ""
        bar = f"<measure{right}>{staves}{''.join(self._controls)}</measure>"
        return change + (f'<ending n="1" label="1.">{bar}</ending>' if self.happens(0.05) else bar)

    def _staff(self, staff: int) -> str:
        if self.happens(0.06):
            return f'<staff n="{staff}"><layer n="1"><mRest xml:id="n{next(self._count)}_{staff}_4_0"/></layer></staff>'
        voices = [1, 2] if self.happens(0.22) else [1]
        layers = "".join(f'<layer n="{voice}">{self._voice(staff, voice)}</layer>' for voice in voices)
        return f'<staff n="{staff}">{layers}</staff>'

    def _divided(self, quarters: float) -> list[float]:
        is_written = quarters in _VALUES or quarters / 1.5 in _VALUES
        if is_written and (quarters <= 0.125 or not self.happens(self.splitting * min(quarters * 1.3, 2) ** 0.55)):
            return [quarters]
        if quarters in _VALUES:
            return [quarters * 0.75, quarters / 4] if self.happens(0.12) else self._divided(quarters / 2) * 2
        first = max(value for value in (3, 2, 1.5, 1, 0.5, 0.25, 0.125, 0.0625) if value < quarters)
        return self._divided(first) + self._divided(quarters - first)

    def _voice(self, staff: int, voice: int) -> str:
        parts: list[str] = []
        beamed: list[str] = []
        size = self.chance.choice([1, 2, 3, 4, 4, 4, 6, 8])
        for quarters in [*self._divided(self.meter[0] * 4 / self.meter[1]), 0]:
            event = self._event(staff, voice, quarters) if quarters else ""
            joins = 0 < quarters < 1 and not event.startswith("<rest")
            if beamed and (not joins or len(beamed) == size):
                parts.append(f"<beam>{''.join(beamed)}</beam>" if beamed[1:] else beamed[0])
                beamed = []
            if not beamed and voice == 1 and self.happens(0.035):
                parts.append(f"<clef {self._clef('')}/>")
            (beamed if joins else parts).append(event)
        return "".join(parts)

    def _event(self, staff: int, voice: int, quarters: float) -> str:
        length = f'dur="{_VALUES[quarters]}"' if quarters in _VALUES else f'dur="{_VALUES[quarters / 1.5]}" dots="1"'
        before, before_ids = self._last.get((staff, voice), ([self.chance.randint(0, 8)], []))
        if self.happens(0.1):
            self._last[staff, voice] = before, []
            return f'<rest xml:id="n{next(self._count)}_{staff}_{quarters}_0" {length}/>'
        tied = bool(before_ids) and self.happens(0.07)
        places = before if tied else self._places(before[0], voice)
        shown = staff
        if self.staves == 2 and quarters < 1 and not tied and self.happens(0.02):
            shown, length = 3 - staff, f'{length} staff="{3 - staff}"'
        ids = [f"n{next(self._count)}_{shown}_{quarters}_{int(tied)}" for _ in places]
        if tied:
            self._controls += [f'<tie startid="#{a}" endid="#{b}"/>' for a, b in zip(before_ids, ids, strict=True)]
        self._last[staff, voice] = places, ids if shown == staff else []
        self._mark(staff, ids[0], before_ids)
        if self.happens(0.2):
            length += f' stem.len="{self.chance.uniform(5, 9):.1f}"'
        if self.happens(self.marks):
            length += f' artic="{self.chance.choice(["stacc", "stacc", "acc", "ten", "stacciss", "marc"])}"'
        grace = ""
        if self.happens(0.02):
            grace = f'<note xml:id="n{next(self._count)}_{staff}_0.0625_0" loc="{places[-1] + 1}" dur="8" grace="acc"/>'
        if len(places) == 1:
            return grace + self._note(ids[0], places[0], length, tied)
        notes = "".join(self._note(name, place, "", tied) for name, place in zip(ids, places, strict=True))
        return f"{grace}<chord {length}>{notes}</chord>"

    def _places(self, before: int, voice: int) -> list[int]:
        """Lines and spaces from the bottom line."""
        home = 4 if voice == 1 else 0
        lowest = round(before + self.chance.gauss(0.15 * (home - before), self.chance.choice([1.5, 2, 5])))
        places = [min(max(lowest, -10), 18)]
        while self.happens(self.chords * 0.8 ** (len(places) - 1)) and places[-1] - places[0] < 7 and places[-1] < 13:
            places.append(places[-1] + self.chance.choice([1, 2, 2, 2, 2, 3, 3, 4, 5, 7]))
        return places

    def _note(self, name: str, place: int, attributes: str, tied: bool) -> str:
        if not tied and self.happens(self.accidentals):
            attributes += f' accid="{self.chance.choice(["s", "f", "n"] * 8 + ["x", "ff"])}"'
        return f'<note xml:id="{name}" pname="{"efgabcd"[place % 7]}" oct="4" loc="{place}" {attributes}/>'

    def _mark(self, staff: int, name: str, before_ids: list[str]) -> None:
        if not self.happens(self.marks * 2):
            return
        at = f'staff="{staff}" startid="#{name}" place="{self.chance.choice(["above", "below"])}"'
        marks = [
            *[f"<fing {at}>{self.chance.randint(1, 5)}</fing>"] * 4,
            f"<dir {at}>{self.chance.choice(_WORDS)}</dir>",
            f'<dir {at}><rend fontstyle="normal">{self.chance.choice(_WORDS)}</rend></dir>',
            *[f"<dynam {at}>{self.chance.choice(_DYNAMICS)}</dynam>"] * 2,
            f"<{self.chance.choice(['trill', 'fermata', 'mordent', 'turn', 'arpeg'])} {at}/>",
            f'<pedal {at} dir="{self.chance.choice(["down", "up"])}"/>',
        ]
        if before_ids:
            span = f'staff="{staff}" startid="#{before_ids[0]}" endid="#{name}"'
            marks += [f"<slur {span}/>"] * 3 + [f'<hairpin {span} form="cres"/>']
            marks += [f'<slur staff="{staff}" startid="#{name}" tstamp2="1m+{self.chance.randint(1, 2)}"/>'] * 2
        self._controls.append(self.chance.choice(marks))

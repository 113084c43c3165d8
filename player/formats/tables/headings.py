"""What a heading says its column is, in English, German, French, Italian or Spanish."""

import re
import unicodedata

from player.formats.tables.model import Role
from player.formats.tables.values import Unit

_CLOCK = """time times timestamp timecode zeit zeitpunkt zeitstempel zeitangabe startzeit anfangszeit endzeit
    uhrzeit minutage heure minutaggio hora frame frames sample samples"""
_START = """start starts begin begins beginning onset from at position anfang beginn von ab debut inizio da
    inicio comienzo desde"""
_WORDS: dict[Role, str] = {
    "end": "end ends stop offset to until finish ende endzeit bis schluss fin fine final hasta",
    "length": "duration dur length dauer lange laenge duree longueur durata lunghezza duracion longitud",
    "bar": """bar bars measure measures meas mn takt takte taktnummer taktnr taktzahl mesure mesures battuta
        battute misura compas compases compasso""",
    "beat": "beat beats schlag zahlzeit zaehlzeit taktzeit battement battito pulsazione pulso pulsacion",
    "movement": "movement mvt mvmt mov satz mouvement movimento movimiento",
    "row": "no nr n num number id index row line zeile nummer lfd numero ligne riga fila",
}
_NAMES = """label labels name title section part form marker chapter event abschnitt formteil teil titel
    bezeichnung kapitel ereignis nom titre partie etiquette chapitre evenement nome titolo sezione parte
    etichetta capitolo evento nombre titulo seccion etiqueta capitulo"""
_COMMENTS = """text comment comments description annotation annotations note notes remark remarks observation
    observations kommentar kommentare beschreibung anmerkung anmerkungen bemerkung bemerkungen notiz texte
    commentaire commentaires remarque remarques testo commento commenti descrizione annotazione nota notas texto
    comentario comentarios descripcion anotacion observacion observaciones"""
_UNITS: dict[Unit, str] = {
    # ELAN heads seconds with "ss.msec", and a clock with "hh:mm:ss.ms".
    "ms": r"(?<!ss\.)\b(?:ms|msec|milli\w*|milisegundos?)\b",
    "m.ss": r"\b(?:m|mm|min)[.,](?:ss?|sec|sek)\b",
    "s": r"\b(?:mm?|min|h+):\s*(?:ss?|sec|sek|mm)|"
    r"\b(?:s|ss(?=\.ms)|secs?|sek|seconds?|sekunden?|secondes?|secondi|seg|segundos?)\b",
    "min": r"\b(?:mins?|minutes?|minuten|minut[oi]|minutos)\b",
    "samples": r"\b(?:frames?|samples?)\b",
}
_BAR_ALONE = ({"m"}, {"mm"}, {"bb"}, {"mes"}, {"batt"}, {"cc"})
# These mean a time in one language, and a beat or a pace in another.
_DOUBTFUL = frozenset({"tempo", "temps", "tiempo"})


def _normalise_heading(heading: str) -> str:
    """Returns a heading in lower case, without accents, and with the words of camelCase and snake_case parted."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading)
    return "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))


def words_of(heading: str) -> list[str]:
    """Returns a heading's words, in lower case and without accents or digits."""
    return re.findall(r"[^\W\d]+", _normalise_heading(heading))


def unit_of(heading: str) -> Unit | None:
    """Returns the unit of time that a heading names, if it names one."""
    return next((unit for unit, pattern in _UNITS.items() if re.search(pattern, _normalise_heading(heading))), None)


def is_doubtful(heading: str) -> bool:
    """Tells whether the heading is a word such as "tempo", which may mean a time, a beat or a pace."""
    return _DOUBTFUL.issuperset(words_of(heading)) and bool(words_of(heading))


def may_count_bars(heading: str) -> bool:
    """Tells whether numbers in a column of text with this heading may be bars.

    Under "Verse" or "Chord" they are not.
    """
    return set(words_of(heading)) <= {"label", "name", "marker", "text"}


def names_beats(heading: str) -> bool:
    """Tells whether the heading has a word for a beat or a downbeat."""
    return not {*_WORDS["beat"].split(), "downbeat", "downbeats"}.isdisjoint(words_of(heading))


def is_over_times_of_beats(heading: str) -> bool:
    """Tells whether the heading is such as "beats" or "beat time", unlike "downbeat" or "first beat of bar"."""
    words = set(words_of(heading))
    others = {"down", "first", *_WORDS["bar"].split()}
    return not words.isdisjoint(_WORDS["beat"].split()) and words.isdisjoint(others)


def may_count_beats(heading: str) -> bool:
    """Tells whether 1 2 3 1 2 3 under this heading may be the beats in the bar."""
    words = set(words_of(heading))
    if words & {"position", "pos", "count", "phase"}:
        return True
    return names_beats(heading) or is_doubtful(heading) or words <= {"label", "name", "marker", "text", "value"}


def is_comment(heading: str) -> bool:
    """Tells whether the heading has a word for a comment or a description."""
    return not set(_COMMENTS.split()).isdisjoint(words_of(heading))


def roles_of(heading: str) -> list[Role]:
    """Returns the roles that a column with this heading may have, the likeliest first. The values decide among them."""
    words = set(words_of(heading))

    def has(listed: str) -> bool:
        """Tells whether the heading has any of these words, which are parted by spaces."""
        return not words.isdisjoint(listed.split())

    found = {role for role, listed in _WORDS.items() if has(listed)}
    is_timed = has(_CLOCK) or unit_of(heading) is not None
    roles: list[Role] = []
    if words == {"is", "first", "in", "measure"} or has("downbeat downbeats"):
        return ["time", "beat"] if is_timed else ["beat"]
    if has("fraction"):
        return ["end-fraction" if "end" in found else "fraction"]
    if words - {"end"} in _BAR_ALONE or any(re.match(r"(bar|measure)n[our]", word) for word in words):
        found.add("bar")
    if "movement" in found and len(words - set(_WORDS["row"].split())) == 1:
        return ["movement"]
    if len(words) == 1 and has("layer ebene couche livello capa"):
        return ["layer"]
    if len(words) == 1 and has("staff staves"):
        return ["staff"]
    if {"beat", "end"} <= found and "bar" not in found and not is_timed:
        return ["end-beat", "end"]
    if "bar" in found and has("id"):
        return ["id"]
    if "bar" in found and not is_timed and "length" not in found:
        roles.append("end-bar" if "end" in found else "bar")
    elif "beat" in found and not (is_timed or has(_START)):
        roles.append("beat")
    if "length" in found or "end" in found:
        roles.append("length" if "length" in found else "end")
    elif is_timed or has(_START) or words & _DOUBTFUL:
        roles.append("time")
    if has(_NAMES) or has(_COMMENTS):
        roles.append("text")
    if "row" in found or heading.strip() in ("#", "№"):
        roles.append("row")
    return roles

"""Reads the notes and the problems of a converted score."""


def pitches(edition):
    return [tone.pitch for tone in edition.snapshot.written_sequence.tones]


def played(edition):
    return [(round(tone.start_s, 2), tone.pitch) for tone in edition.snapshot.written_sequence.tones]


def messages(edition):
    return [problem.message for problem in edition.problems]

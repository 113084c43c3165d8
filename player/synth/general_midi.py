"""General MIDI's programs and drums, by the names that MEI gives them."""

import re

_PROGRAMS = """
Acoustic_Grand_Piano Bright_Acoustic_Piano Electric_Grand_Piano Honky-tonk_Piano Electric_Piano_1 Electric_Piano_2
Harpsichord Clavi Celesta Glockenspiel Music_Box Vibraphone Marimba Xylophone Tubular_Bells Dulcimer Drawbar_Organ
Percussive_Organ Rock_Organ Church_Organ Reed_Organ Accordion Harmonica Tango_Accordion Acoustic_Guitar_nylon
Acoustic_Guitar_steel Electric_Guitar_jazz Electric_Guitar_clean Electric_Guitar_muted Overdriven_Guitar
Distortion_Guitar Guitar_harmonics Acoustic_Bass Electric_Bass_finger Electric_Bass_pick Fretless_Bass Slap_Bass_1
Slap_Bass_2 Synth_Bass_1 Synth_Bass_2 Violin Viola Cello Contrabass Tremolo_Strings Pizzicato_Strings Orchestral_Harp
Timpani String_Ensemble_1 String_Ensemble_2 SynthStrings_1 SynthStrings_2 Choir_Aahs Voice_Oohs Synth_Voice
Orchestra_Hit Trumpet Trombone Tuba Muted_Trumpet French_Horn Brass_Section SynthBrass_1 SynthBrass_2 Soprano_Sax
Alto_Sax Tenor_Sax Baritone_Sax Oboe English_Horn Bassoon Clarinet Piccolo Flute Recorder Pan_Flute Blown_Bottle
Shakuhachi Whistle Ocarina Lead_1_square Lead_2_sawtooth Lead_3_calliope Lead_4_chiff Lead_5_charang Lead_6_voice
Lead_7_fifths Lead_8_bass_and_lead Pad_1_new_age Pad_2_warm Pad_3_polysynth Pad_4_choir Pad_5_bowed Pad_6_metallic
Pad_7_halo Pad_8_sweep FX_1_rain FX_2_soundtrack FX_3_crystal FX_4_atmosphere FX_5_brightness FX_6_goblins FX_7_echoes
FX_8_sci-fi Sitar Banjo Shamisen Koto Kalimba Bag_pipe Fiddle Shanai Tinkle_Bell Agogo Steel_Drums Woodblock Taiko_Drum
Melodic_Tom Synth_Drum Reverse_Cymbal Guitar_Fret_Noise Breath_Noise Seashore Bird_Tweet Telephone_Ring Helicopter
Applause Gunshot
"""
_DRUMS = """
Acoustic_Bass_Drum Bass_Drum_1 Side_Stick Acoustic_Snare Hand_Clap Electric_Snare Low_Floor_Tom Closed_Hi_Hat
High_Floor_Tom Pedal_Hi-Hat Low_Tom Open_Hi-Hat Low-Mid_Tom Hi-Mid_Tom Crash_Cymbal_1 High_Tom Ride_Cymbal_1
Chinese_Cymbal Ride_Bell Tambourine Splash_Cymbal Cowbell Crash_Cymbal_2 Vibraslap Ride_Cymbal_2 Hi_Bongo Low_Bongo
Mute_Hi_Conga Open_Hi_Conga Low_Conga High_Timbale Low_Timbale High_Agogo Low_Agogo Cabasa Maracas Short_Whistle
Long_Whistle Short_Guiro Long_Guiro Claves Hi_Wood_Block Low_Wood_Block Mute_Cuica Open_Cuica Mute_Triangle
Open_Triangle
"""
# For staves without an instrDef: how labels begin, in the usual languages of scores. The first match counts.
_LABELS = {
    r"violonc|cello|vc\b": 42, r"contrab|kontrab|double.?bass|violone": 43, r"viola|bratsche": 41, r"violin|violon": 40,
    r"piccolo": 72, r"fl[uaöû]": 73, r"english.horn|cor.anglais": 69, r"obo|hautbois": 68, r"[ck]larin": 71,
    r"basso+n|fagott": 70, r"horn|corn[oi]\b": 60, r"trombon|posaune": 57, r"trump|tromp|tromb|cornet": 56,
    r"tuba": 58, r"timp|pauke": 47, r"harpsi|cembalo|clavecin": 6, r"harp|arpa|harfe": 46, r"org[ae]": 19,
    r"guitar|gitarre|lute": 24, r"sopran|alto?\b|tenor|bariton|voice|voce|singstimme|cantus": 52,
}  # fmt: skip


def _comparable_name(name: str) -> str:
    """Returns a name in lower case with only its letters and digits, for comparing."""
    return re.sub(r"[^a-z0-9]", "", name.casefold())


_PROGRAM_NUMBERS = {_comparable_name(name): number for number, name in enumerate(_PROGRAMS.split())}
_DRUM_KEYS = {_comparable_name(name): key for key, name in enumerate(_DRUMS.split(), 35)}


def program_named(name: str) -> int | None:
    """Returns the program number, from 0, for a General MIDI name such as `Acoustic_Grand_Piano`."""
    return _PROGRAM_NUMBERS.get(_comparable_name(name))


def drum_named(name: str) -> int | None:
    """Returns the MIDI note number for a General MIDI drum name such as `Side_Stick`."""
    return _DRUM_KEYS.get(_comparable_name(name))


def program_for_label(label: str) -> int | None:
    """Guesses a program number from a staff's label, such as "Violino I"."""
    words = label.casefold().replace("_", " ")
    return next((program for pattern, program in _LABELS.items() if re.search(rf"\b(?:{pattern})", words)), None)

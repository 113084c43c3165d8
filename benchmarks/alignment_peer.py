"""synctoolbox's documented score-to-audio pipeline. Run by a Python that has it: alignment_peer.py NOTES.csv AUDIO"""

import sys

import librosa
import numpy as np
import pandas as pd
from synctoolbox.dtw.mrmsdtw import sync_via_mrmsdtw
from synctoolbox.dtw.utils import compute_optimal_chroma_shift, shift_chroma_vectors
from synctoolbox.feature.chroma import pitch_to_chroma, quantize_chroma, quantized_chroma_to_CENS
from synctoolbox.feature.csv_tools import df_to_pitch_features, df_to_pitch_onset_features
from synctoolbox.feature.dlnco import pitch_onset_features_to_DLNCO
from synctoolbox.feature.pitch import audio_to_pitch_features
from synctoolbox.feature.pitch_onset import audio_to_pitch_onset_features
from synctoolbox.feature.utils import estimate_tuning

RATE_HZ, FEATURES_PER_S = 22_050, 50


def features(pitches: np.ndarray, peaks: dict) -> tuple[np.ndarray, np.ndarray]:
    chroma = quantize_chroma(pitch_to_chroma(pitches))
    return chroma, pitch_onset_features_to_DLNCO(peaks, chroma.shape[1], FEATURES_PER_S)


notes, (audio, _) = pd.read_csv(sys.argv[1]), librosa.load(sys.argv[2], sr=RATE_HZ)
tuning = estimate_tuning(audio, RATE_HZ)
heard = features(
    audio_to_pitch_features(audio, RATE_HZ, FEATURES_PER_S, tuning_offset=tuning),
    audio_to_pitch_onset_features(audio, RATE_HZ, tuning_offset=tuning),
)
written = features(df_to_pitch_features(notes, FEATURES_PER_S), df_to_pitch_onset_features(notes))
shift = compute_optimal_chroma_shift(
    *(quantized_chroma_to_CENS(c, 201, 50, FEATURES_PER_S)[0] for c, _ in (heard, written))
)
chroma, onsets = (shift_chroma_vectors(one, shift) for one in written)
path = sync_via_mrmsdtw(
    heard[0], chroma, heard[1], onsets, FEATURES_PER_S, step_weights=np.array([1.5, 1.5, 2.0]), threshold_rec=10**6
)
print(path.shape)

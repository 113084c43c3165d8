"""Makes resources/symbols.npz. No real score is among the samples.

usage: OPENBLAS_NUM_THREADS=1 python packaging/symbols/train.py     (needs the `training` extra)
"""

import multiprocessing

import numpy as np
from samples import Sample, samples_of

from player.omr import symbol_classifier
from player.omr.symbol_classifier import CELL_PX, CHANNELS, LAYER_TAPS, PATCH_PX, ROWS, Floats, Symbol, Weights

_PAGES, _STEPS = 500, 30_000
_PIECES, _PIECE_CELLS = 5, 48
"""A step learns from this many pieces of staves, side by side."""
_EDGE_CELLS = 4
"""Nothing is learnt this near to where pieces meet."""
_RATE, _WARMING_STEPS, _DECAY = 3e-3, 300, 0.03
_EMPHASIS = {Symbol.HEAD: 1.0, Symbol.TIED: 0.6, Symbol.LENGTH: 0.5}
_USUAL_EMPHASIS = 2.0


def first_weights(noise: np.random.Generator) -> Weights:
    weights = {
        "patch": noise.normal(0, 1.4 / PATCH_PX, (PATCH_PX**2, CHANNELS)),
        "rows": np.zeros((ROWS, 1, CHANNELS)),
        "out": noise.normal(0, 0.02, (CHANNELS, len(Symbol))),
        "out_bias": np.where(np.arange(len(Symbol)) < Symbol.TIED, -5.0, -1.0),
    }
    for number, taps in enumerate(LAYER_TAPS):
        weights[f"taps{number}"] = noise.normal(0, 0.8 / np.sqrt(len(taps) * CHANNELS), (len(taps), CHANNELS, CHANNELS))
        weights[f"bias{number}"] = np.zeros(CHANNELS)
    return {name: value.astype(np.float32) for name, value in weights.items()}


def lesson(samples: list[Sample], noise: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Ink, the outputs that are wanted for it, and how much each of them counts."""
    wanted, counts = np.zeros((2, _PIECES, ROWS, _PIECE_CELLS, len(Symbol)), np.float32)
    counts[:, :, _EDGE_CELLS:-_EDGE_CELLS, : Symbol.TIED] = 1
    bands = []
    for piece in range(_PIECES):
        band, labels = samples[noise.integers(len(samples))]
        first = max(0, int(noise.integers(-30, band.shape[1] // CELL_PX - _PIECE_CELLS)))
        ink = (band[:, first * CELL_PX : (first + _PIECE_CELLS) * CELL_PX] / np.float32(255)) ** noise.uniform(0.7, 1.6)
        grain = noise.standard_normal(ink.shape, np.float32) * noise.choice([0, 0, 0.03, 0.08])
        bands.append(np.clip(ink * noise.uniform(0.75, 1.2) + grain, 0, 1).astype(np.float32))
        for symbol, x, row, quarters, tied in labels:
            if not _EDGE_CELLS <= x - first < _PIECE_CELLS - _EDGE_CELLS - 1:
                continue
            for column in range(int(x) - 1, int(x) + 3):
                cell, nearness = (piece, row, column - first), min(max(1.9 - 1.5 * abs(column - x), 0), 1)
                wanted[cell][symbol] = max(wanted[cell][symbol], nearness)
                if quarters and nearness > 0.5:
                    wanted[cell][Symbol.TIED :] = tied, np.log2(quarters)
                    counts[cell][Symbol.TIED :] = 1
    counts *= np.array([_EMPHASIS.get(symbol, _USUAL_EMPHASIS) for symbol in Symbol], np.float32)
    return np.hstack(bands), np.hstack(list(wanted)), np.hstack(list(counts))


def gradients(weights: Weights, band: Floats, wanted: Floats, counts: Floats) -> tuple[Weights, float]:
    """Of the cross entropy, and of a Huber loss for lengths. Also gives the size of the errors."""
    patches = symbol_classifier.patches_of(band)
    *layers, outputs = symbol_classifier.layers_of(patches, weights)
    outputs[..., : Symbol.LENGTH] = symbol_classifier.sigmoid(outputs[..., : Symbol.LENGTH])
    errors = np.clip(outputs - wanted, -1, 1) * counts

    def product(left: Floats, right: Floats) -> Floats:
        return left.reshape(-1, left.shape[-1]).T @ right.reshape(-1, right.shape[-1])

    result = {"out": product(layers[-1], errors), "out_bias": errors.sum(axis=(0, 1))}
    back = errors @ weights["out"].T
    for number, taps in reversed(list(enumerate(LAYER_TAPS))):
        own = back * (layers[number + 1] > layers[number])
        (inputs, width, first), (flat, _, _) = (
            symbol_classifier.pad_and_flatten(layers[number]),
            symbol_classifier.pad_and_flatten(own),
        )
        starts, size = [first + down * width + across for down, across in taps], ROWS * width
        result[f"taps{number}"] = np.stack([inputs[at : at + size].T @ flat[first : first + size] for at in starts])
        result[f"bias{number}"] = own.sum(axis=(0, 1))
        mirrored = [(-down, -across) for down, across in taps]
        back += symbol_classifier.convolve(
            own, mirrored, np.ascontiguousarray(weights[f"taps{number}"].transpose(0, 2, 1))
        )
    back *= layers[0] > 0
    result |= {"patch": product(patches, back), "rows": back.sum(axis=1, keepdims=True)}
    return result, float((errors**2).sum())


def train(samples: list[Sample]) -> None:
    """With AdamW."""
    noise = np.random.default_rng(0)
    weights, errors = first_weights(noise), []
    means, squares = ({name: np.zeros_like(value) for name, value in weights.items()} for _ in range(2))
    for step in range(1, _STEPS + 1):
        slopes, error = gradients(weights, *lesson(samples, noise))
        errors.append(error)
        rate = _RATE * min(step / _WARMING_STEPS, 1 - step / _STEPS)
        for name, slope in slopes.items():
            means[name] += 0.1 * (slope - means[name])
            squares[name] += max(0.01, 1 / step) * (slope**2 - squares[name])
            weights[name] -= rate * (means[name] / (np.sqrt(squares[name]) + 1e-6) + _DECAY * weights[name])
        if step % 2000 == 0:
            print(f"step {step}: error {np.mean(errors[-2000:]):.1f}", flush=True)
            np.savez(
                symbol_classifier.WEIGHTS_PATH, **{name: value.astype(np.float16) for name, value in weights.items()}
            )


if __name__ == "__main__":
    with multiprocessing.Pool() as pool:
        train([sample for page in pool.map(samples_of, range(_PAGES)) for sample in page])

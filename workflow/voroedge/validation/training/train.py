"""Fitting the network to the family of samples, whose edge cells are known from their geometry."""

import logging
import warnings
from dataclasses import replace

import numpy as np
from sklearn.neural_network import MLPClassifier

from voroedge.core.array_types import Bools, Floats, Singles
from voroedge.core.seeds import stream
from voroedge.tagging.multiscale.descriptors import descriptors_of
from voroedge.tagging.multiscale.network import Network, multiscale_scores
from voroedge.tagging.taggers import SIGNAL
from voroedge.validation.training.blurred_samples import blurred_sample
from voroedge.validation.training.excess_samples import excess_examples
from voroedge.validation.training.samples import training_sample
from voroedge.voronoi.cells import Cells, tessellate

_FAMILIES = {"multiscale": training_sample, "blurred": blurred_sample}
_LAYERS = (64, 32)
_CELLS_FROM_EACH = {2: 500, 3: 1500}
_UNIFORM_SAMPLES, _UNIFORM_POINTS = 20, 10_000
# A little under even odds, where the tags of the design samples first made an unbroken band.
_SIGNAL_THRESHOLD = 0.4


def train(
    dimension: int, samples: int, epochs: int, seed: int, tagger: str = "multiscale"
) -> Network:
    descriptors, is_edge = _examples(dimension, samples, seed, tagger)
    moments = (f(descriptors, axis=1, dtype=np.float64) for f in (np.mean, np.std))
    mean, spread = (np.asarray(values, np.float32) for values in moments)
    # One descriptor is always zero in 2D, but for rounding.
    untrained = Network(mean, np.where(spread > 1e-6, spread, np.float32(1)), [], [], 0)
    inputs = np.ascontiguousarray(untrained.standardized(descriptors).T)
    del descriptors

    state = np.random.RandomState(stream(seed, "network", dimension).integers(2**32))
    fitter = MLPClassifier(_LAYERS, batch_size=512, learning_rate_init=0.002, random_state=state)
    kept = []
    for epoch in range(epochs):
        fitter.partial_fit(inputs, is_edge, classes=[False, True])
        logging.getLogger(__name__).info("epoch %d: loss %.4f", epoch, fitter.loss_)
        kept.append([array.copy() for array in fitter.coefs_ + fitter.intercepts_])
    # The mean of the last epochs' weights is free of most of the steps' noise.
    arrays = [np.mean(same, axis=0) for same in zip(*kept[2 * epochs // 3 :], strict=True)]
    layers = len(_LAYERS) + 1
    network = replace(untrained, weights=arrays[:layers], biases=arrays[layers:])
    threshold = _SIGNAL_THRESHOLD if tagger == SIGNAL else _threshold(network, dimension, seed)
    return replace(network, threshold=threshold)


def _cells(points: Floats) -> Cells:
    with warnings.catch_warnings(action="error", category=UserWarning):
        return tessellate(points, (np.zeros(points.shape[1]), np.ones(points.shape[1])))


def _examples(dimension: int, samples: int, seed: int, tagger: str) -> tuple[Singles, Bools]:
    streams = (stream(seed, "training", dimension, index) for index in range(samples))
    examples = (_of_a_sample(dimension, rng, tagger) for rng in streams)
    descriptors, labels = zip(*examples, strict=True)
    return np.hstack(descriptors), np.concatenate(labels)


def _of_a_sample(dimension: int, rng: np.random.Generator, tagger: str) -> tuple[Singles, Bools]:
    """At most a fixed number from each, so that the large ones do not rule."""
    if tagger == SIGNAL:
        return excess_examples(dimension, rng)
    sample = _FAMILIES[tagger](dimension, rng)
    cells = _cells(sample.points)
    rows = rng.permutation(len(sample.points))[: _CELLS_FROM_EACH[dimension]]
    chosen = descriptors_of(cells, cells.features())[:, cells._diagram.cell_of_row[rows]]
    return chosen, cells.crossed_by(sample.side)[rows]


def _threshold(network: Network, dimension: int, seed: int) -> float:
    """The score that 1% of a uniform sample's cells exceed."""
    rng, scores = stream(seed, "threshold", dimension), []
    for _ in range(_UNIFORM_SAMPLES):
        cells = _cells(rng.random((_UNIFORM_POINTS, dimension)))
        scores.append(multiscale_scores(cells, cells.features(), network))
    return float(np.quantile(scores, 0.99))

"""Fitting one member of the model: a small neural network, by Adam, in NumPy."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_BATCH = 256
# The quantiles that the loss judges, their weights in it, and where a logistic distribution has
# them, as shares of the distance from its median to an end of its 95% interval.
_LEVELS = np.array([0.025, 0.15, 0.5, 0.85, 0.975], np.float32)
_EMPHASIS = np.array([2, 1, 2, 1, 2], np.float32)
_REACH = np.log(_LEVELS / (1 - _LEVELS)) / math.log(39)
_SIDES = np.array([np.minimum(_REACH, 0), np.maximum(_REACH, 0)])


def fit_member(
    inputs: Array,
    wanted: Array,
    weight: Array,
    rng: np.random.Generator,
    *,
    epochs: int,
    width: int = 160,
    decay: float = 0.1,
    rate: float = 4e-3,
) -> list[Array]:
    """The weights and the bias of three layers, which give a median and log(below), log(above)."""
    sizes = itertools.pairwise([inputs.shape[1], width, width, 3])
    shapes = [shape for a, b in sizes for shape in ((a, b), (1, b))]
    start = [rng.normal(0, 0.6 * a**-0.5 * (a > 1), a * b) for a, b in shapes]
    flat, cuts = np.concatenate(start, dtype=np.float32), np.cumsum([len(s) for s in start])[:-1]
    layers = [part.reshape(shape) for part, shape in zip(np.split(flat, cuts), shapes, strict=True)]
    drift, power = np.zeros_like(flat), np.zeros_like(flat)
    batches = max(len(wanted) // _BATCH, 1)
    for step in range(steps := epochs * batches):
        if step % batches == 0:
            order = np.array_split(rng.permutation(len(wanted)), batches)
        rows = order[step % batches]
        slopes = gradient(layers, inputs[rows], wanted[rows], weight[rows])
        slope = np.concatenate(slopes, axis=None)
        drift += 0.1 * (slope - drift)
        power += max(0.01, 1 / (step + 1)) * (slope * slope - power)
        pace = rate * min(20 * (step + 1) / steps, 1 - step / steps)
        flat -= pace * (drift / (np.sqrt(power) + 1e-8) + decay * flat)
    return layers


def gradient(layers: list[Array], inputs: Array, wanted: Array, weight: Array) -> list[Array]:
    """The slope of the quantile loss, with its corner rounded, for each array of ``layers``.

    Each survey's loss is divided by the width of its interval, which is held fixed, so that
    surveys with little to say do not drown the others.
    """
    seen, bends = [inputs], []
    for weights, bias in (layers[0:2], layers[2:4]):
        total = seen[-1] @ weights + bias
        gate = 0.5 + 0.5 * np.tanh(0.5 * total)
        seen.append(total * gate)
        bends.append(gate + seen[-1] * (1 - gate))
    outputs = seen[-1] @ layers[4] + layers[5]
    reach = np.exp(outputs[:, 1:].clip(-5, 3))
    span = reach.sum(1, keepdims=True)
    excess = outputs[:, :1] + reach @ _SIDES - wanted[:, None]
    pull = (0.5 + 0.5 * np.tanh(20 * excess / span) - _LEVELS) * _EMPHASIS * weight[:, None] / span
    back = np.hstack([pull.sum(1, keepdims=True), pull @ _SIDES.T * reach]) / len(wanted)
    slopes: list[Array] = []
    for layer in (2, 1, 0):
        slopes[:0] = seen[layer].T @ back, back.sum(0, keepdims=True)
        if layer:
            back = back @ layers[2 * layer].T * bends[layer - 1]
    return slopes

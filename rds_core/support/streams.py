"""Random numbers inside kernels.

A stream is one 64-bit counter passed through the SplitMix64 mixing function (Steele, Lea and
Flood 2014). Unlike a NumPy generator it costs nothing to start, so every trial has its own,
and any position in it can be read directly, which is a random hash function with no table.
"""

import hashlib
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rds_core.support.arrays import Floats, Ints
from rds_core.support.compiled import kernel, unsigned
from rds_core.support.errors import InputError

Stream = NDArray[np.uint64]
Rng = np.random.Generator | np.random.SeedSequence | int | None

_STEP = np.uint64(0x9E3779B97F4A7C15)


def generator(rng: Rng) -> np.random.Generator:
    """Turn a public ``rng`` argument into a NumPy generator, as SciPy does."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"The seed must be a whole number from 0 up, not {rng!r}.") from None


def keyed_generator(*key: Any) -> np.random.Generator:
    """A generator that depends only on ``key``: a seed and a trial's own parameters.

    Every bit counts, so no result of a function such as ``log`` or ``exp`` may be among them.
    """
    # 5 and 5.0 are the same parameter.
    plain = json.loads(json.dumps(key, default=lambda value: value.item()), parse_float=_number)
    digest = hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))


def _number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


def new_stream(rng: np.random.Generator, count: int = 1) -> Stream:
    """Start a stream. With ``count``, start that many: each ``streams[i:i + 1]`` is one."""
    return rng.integers(0, 2**64, size=count, dtype=np.uint64)


@kernel
def _unit(counter: np.uint64) -> float:
    bits = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def uniform(stream: Stream) -> float:
    """The next number in [0, 1)."""
    stream[0] += _STEP
    return _unit(stream[0])


@kernel
def below(stream: Stream, limit: int) -> int:
    """The next whole number in [0, limit)."""
    return int(uniform(stream) * limit)


@kernel
def shuffle(stream: Stream, values: Ints) -> None:
    """Put ``values`` in random order, in place."""
    for i in range(len(values) - 1, 0, -1):
        last, other = unsigned(i), unsigned(below(stream, i + 1))
        values[last], values[other] = values[other], values[last]


@kernel
def hash_points(stream: Stream, people: Ints) -> Floats:
    """Each person's own fixed point in [0, 1). The stream is the key, and does not move."""
    key = stream[0]
    points = np.empty(len(people))
    for i in range(len(people)):
        points[i] = _unit(key + _STEP * np.uint64(people[i] + 1))
    return points


@kernel
def hash_codes(points: Floats, hash_size: int) -> Ints:
    """The codes of ``hash_points``: a uniformly random function into ``hash_size`` codes."""
    codes = np.empty(len(points), np.int64)
    for i in range(len(points)):
        codes[i] = int(points[i] * hash_size)
    return codes

"""What the readings of Table 1 hand to the simulation, and so to its seeds."""

import math

import numpy as np
import pytest

from rds_papers.khan2018.reproduction import table1_readings

# −log(1 − μ) / 4 for μ = 0.1 to 0.5, to the last bit as released.
RELEASED = [
    0.026340128914456577,
    0.05578588782855244,
    0.08916873598468308,
    0.12770640594149768,
    0.17328679513998632,
]


def test_the_chances_of_a_swap_are_the_same_on_every_system(monkeypatch):
    for library in (math, np):  # another system's logarithms, which are one bit off
        for name in ("log", "log1p"):
            exact = getattr(library, name)
            monkeypatch.setattr(library, name, lambda *x, exact=exact: np.nextafter(exact(*x), 0))
    asked = []

    def stop(rows, **_):
        asked.append(rows)
        raise InterruptedError

    name = "μ is the share of people with an outside tie"
    monkeypatch.setattr(table1_readings, "READINGS", {name: table1_readings.READINGS[name]})
    monkeypatch.setattr(table1_readings, "table1", stop)
    with pytest.raises(InterruptedError):
        table1_readings.try_readings(graphs=1, samples=4, seed=1)
    assert sorted(set(asked[0]["cross_probability"].dropna())) == RELEASED
    assert "log1p" not in str(table1_readings.READINGS)

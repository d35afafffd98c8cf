"""The significance on the one-dimensional benchmark of NPLM (arXiv:2204.02317, appendix C).

Run as `envs/run python benchmarks/tails.py [SAMPLES]`.
"""

import sys
from collections.abc import Callable

import numpy as np

from voroedge import significance
from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream

BACKGROUND, REFERENCE, SCALE = 2000, 200_000, 1 / 8
SIGNALS: dict[str, Callable[[np.random.Generator], Floats]] = {
    "none": lambda rng: np.zeros(0),
    "Gaussian at 0.8": lambda rng: rng.normal(0.8, 0.02, rng.poisson(10)),
    "Gaussian at 0.2": lambda rng: rng.normal(0.2, 0.02, rng.poisson(90)),
    "256 x^2 exp(-8x)": lambda rng: rng.gamma(3, SCALE, rng.poisson(90)),
}


def z_of(name: str, number: int) -> float | None:
    rng = stream(0, "tails", name, number)
    data = np.r_[rng.exponential(SCALE, rng.poisson(BACKGROUND)), SIGNALS[name](rng)]
    reference = rng.exponential(SCALE, REFERENCE)
    return significance(
        data, background=reference, background_events=BACKGROUND, experiments=299, seed=number
    ).z


def main(samples: int = 200) -> None:
    for name in SIGNALS:
        z = np.array([z_of(name, number) for number in range(samples)])
        error, alarms = 1.253 * z.std() / np.sqrt(samples), (z > 1.645).sum()
        print(f"{name}: median z {np.median(z):.2f} +- {error:.2f}; {alarms} with p < 0.05")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

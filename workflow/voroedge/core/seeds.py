"""Random streams that depend on what they are for, never on the order in which jobs run."""

import hashlib

import numpy as np


def stream(seed: int, *purpose: str | float) -> np.random.Generator:
    """An independent generator for each seed and purpose; the numbers 4 and 4.0 are the same."""
    words = [part if isinstance(part, str) else float(part).hex() for part in purpose]
    digest = hashlib.sha256("\0".join([str(seed), *words]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))

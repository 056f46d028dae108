"""Draw from a market without the engine, and compare sample means."""

import numpy as np

import scenmat as sm


def draw(method, years=10, blocks=20):
    return np.concatenate([method(sm.Block(1, number, years)) for number in range(blocks)], axis=-1)


def assert_mean(samples, expected):
    """The means of independent samples along the last axis are within four standard errors."""
    samples = np.asarray(samples, dtype=float)
    error = samples.std(axis=-1) / np.sqrt(samples.shape[-1])
    np.testing.assert_array_less(np.abs(samples.mean(axis=-1) - expected), 4 * error + 1e-12)

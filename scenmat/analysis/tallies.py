"""Summaries of one chunk that add up, with `+`, to the summary of all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scenmat.core.arrays import Bools, Floats, Ints


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: float = np.nan) -> Floats:
    """A quotient that is `otherwise`, without a warning, where the denominator is not positive."""
    top, bottom = np.broadcast_arrays(numerator, denominator)
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))


@dataclass(frozen=True)
class Moments:
    """The count, mean and spread of samples, merged by Chan's formula so that nothing cancels."""

    count: Ints
    centre: Floats
    squares: Floats

    @classmethod
    def of(cls, samples: ArrayLike, where: Bools | None = None) -> "Moments":
        """Over the last axis of a vector or matrix, counting only the samples `where` it is true."""
        samples = np.asarray(samples)
        rows = np.atleast_2d(samples)
        masks = [slice(None)] * len(rows) if where is None else np.broadcast_to(where, rows.shape)
        count, centre, squares = np.zeros(len(rows), dtype=np.int64), np.zeros(len(rows)), np.zeros(len(rows))
        for i, (row, mask) in enumerate(zip(rows, masks, strict=True)):
            if (chosen := row[mask]).size:
                # Measured from a sample, a constant has exactly its own mean and no spread.
                deviations = chosen - float(chosen[0])
                shift = deviations.mean()
                deviations -= shift
                count[i], centre[i] = chosen.size, chosen[0] + shift
                squares[i] = np.einsum("s,s", deviations, deviations)
        return cls(*(x.reshape(samples.shape[:-1]) for x in (count, centre, squares)))  # type: ignore[arg-type]

    @classmethod
    def of_events(cls, hits: ArrayLike, trials: ArrayLike) -> "Moments":
        """Of a variable that is 1 in `hits` out of `trials`, and 0 in the rest."""
        hits, trials = np.broadcast_arrays(hits, trials)
        chance = ratio(hits, trials, 0.0)
        return cls(trials, chance, hits * (1 - chance))

    @classmethod
    def stack(cls, parts: Sequence["Moments"]) -> "Moments":
        return cls(*(np.array([vars(part)[name] for part in parts]) for name in vars(parts[0])))

    def __add__(self, other: "Moments") -> "Moments":
        count, gap = self.count + other.count, other.centre - self.centre
        weight = ratio(other.count, count, 0.0)
        squares = self.squares + other.squares + gap**2 * self.count * weight
        return Moments(count, self.centre + gap * weight, squares)

    @property
    def mean(self) -> Floats:
        """NaN where there was no sample."""
        return np.where(self.count > 0, self.centre, np.nan)

    @property
    def standard_deviation(self) -> Floats:
        return np.sqrt(ratio(self.squares, self.count - 1))

    @property
    def standard_error(self) -> Floats:
        return ratio(self.standard_deviation, np.sqrt(self.count))


@dataclass(frozen=True)
class Covariance:
    """The means and covariances of a few variables, for the standard error of a function of their means."""

    count: int
    means: Floats
    products: Floats

    @classmethod
    def of(cls, samples: Floats) -> "Covariance":
        """From (variable, scenario)."""
        means = samples.mean(axis=1)
        deviations = samples - means[:, None]
        return cls(samples.shape[1], means, np.einsum("is,js->ij", deviations, deviations))

    def __add__(self, other: "Covariance") -> "Covariance":
        count, gap = self.count + other.count, other.means - self.means
        products = self.products + other.products + np.outer(gap, gap) * self.count * other.count / count
        return Covariance(count, self.means + gap * other.count / count, products)

    def scaled(self, factors: Floats) -> "Covariance":
        """As if each variable had been multiplied by its factor."""
        return Covariance(self.count, self.means * factors, self.products * np.outer(factors, factors))

    def standard_error(self, gradient: Floats) -> float:
        """By the delta method, given the function's gradient at the means."""
        variance = ratio(max(float(gradient @ self.products @ gradient), 0.0), self.count * (self.count - 1))
        return float(np.sqrt(variance))


_FINE_BITS = 42  # A float has 52 bits of fraction; the other 10 make a bucket under 0.1% wide.
_FINE = (1 << _FINE_BITS) - 1
_BUCKET_BITS = 64 - _FINE_BITS
_BUCKET = (1 << _BUCKET_BITS) - 1


@dataclass(frozen=True)
class Distribution:
    """Samples in several rows, gathered into buckets that are under 0.1% wide.

    A bucket is the floats that share their sign, exponent and first ten bits of fraction. It keeps their
    count and mean, so a quantile is within 0.1% of exact, and exact for a value that has a bucket to itself.
    """

    rows: int
    keys: Ints
    counts: Ints
    fine_sums: Floats

    @classmethod
    def of(cls, rows: Iterable[Floats]) -> "Distribution":
        parts = []
        for row, samples in enumerate(rows):
            bits = (np.ravel(samples) + 0.0).view(np.int64)  # A copy to sort, with −0 made 0.
            bits.sort()
            buckets = bits >> _FINE_BITS
            starts = _starts_of_runs(buckets)
            bits &= _FINE
            keys = (row << _BUCKET_BITS) | (buckets[starts] & _BUCKET)
            parts.append(
                (keys, np.diff(starts, append=len(bits)), np.add.reduceat(bits, starts, dtype=float))
            )
        return cls(len(parts), *map(np.concatenate, zip(*parts, strict=True)))

    def __add__(self, other: "Distribution") -> "Distribution":
        keys = np.concatenate([self.keys, other.keys])
        order = keys.argsort(kind="stable")
        starts = _starts_of_runs(keys[order])
        counts = np.add.reduceat(np.concatenate([self.counts, other.counts])[order], starts)
        sums = np.add.reduceat(np.concatenate([self.fine_sums, other.fine_sums])[order], starts)
        return Distribution(self.rows, keys[order[starts]], counts, sums)

    def row(self, row: int) -> tuple[Floats, Ints]:
        """One row's bucket means, rising, and their counts."""
        chosen = self.keys >> _BUCKET_BITS == row
        counts = self.counts[chosen]
        fine = np.rint(self.fine_sums[chosen] / counts).astype(np.int64)
        values = (self.keys[chosen] << _FINE_BITS | fine).view(np.float64)
        order = values.argsort()
        return values[order], counts[order]

    def quantiles(self, levels: Floats) -> Floats:
        """(row, level), interpolated as numpy does. NaN for a row with no sample."""
        found = np.full((self.rows, len(levels)), np.nan)
        for row in range(self.rows):
            values, counts = self.row(row)
            if len(values):
                ends = counts.cumsum()
                rank = levels * (ends[-1] - 1)
                low, high = values[np.searchsorted(ends, [np.floor(rank), np.ceil(rank)], side="right")]
                found[row] = low + (high - low) * (rank % 1)
        return found


def _starts_of_runs(ordered: Ints) -> Ints:
    is_new = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return np.flatnonzero(is_new)

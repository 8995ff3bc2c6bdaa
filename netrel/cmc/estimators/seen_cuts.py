"""The cuts that weighted samples came upon, as a check on their mean.

The weights of one cut can have so long a tail that most runs miss it, and are then too low with a small
variance. The cuts themselves are still found, and the chance that one of them has failed is at most Q.
"""

from dataclasses import dataclass

import numpy as np

from netrel._arrays import Bools, Floats
from netrel.cmc.moments import Moments

_MOST_CUTS = 256
"""That are looked at in a batch, and that are kept."""


@dataclass(frozen=True)
class SeenCuts(Moments):
    """A tally of weights, with the likeliest of the distinct cuts that were drawn."""

    cuts: frozenset[tuple[float, bytes]]
    """For each, -log of its probability, and a bit for each component."""

    @classmethod
    def of_batch(cls, weights: Floats, in_cut: Bools, rates: Floats) -> "SeenCuts":
        """`in_cut` has a row for each sample, and `rates` are -log q."""
        rows = in_cut[:_MOST_CUTS]
        totals, bits = (rows * rates).sum(axis=1).tolist(), map(bytes, np.packbits(rows, axis=1))
        return cls(**vars(Moments.of(weights)), cuts=frozenset(zip(totals, bits, strict=True)))

    def __add__(self, other: Moments) -> "SeenCuts":
        assert isinstance(other, SeenCuts)
        likeliest = sorted(self.cuts | other.cuts)[:_MOST_CUTS]
        return SeenCuts(**vars(super().__add__(other)), cuts=frozenset(likeliest))

    def least_q(self, rates: Floats) -> float:
        """A lower bound on the chance that some cut has failed, which is tight where failures are rare.

        It is de Caen's: the sum of each cut's probability over the mean number that fail when it does.
        """
        packed = np.array([np.frombuffer(bits, np.uint8) for _, bits in sorted(self.cuts)])
        members = np.unpackbits(packed, axis=1, count=len(rates)).astype(bool)
        is_used = members.any(axis=0)
        members, rates = members[:, is_used], rates[is_used]
        given_each = np.exp(-((~members * rates) @ members.T))
        return float((np.exp(-(members @ rates)) / given_each.sum(axis=1)).sum())

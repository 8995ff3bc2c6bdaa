import math
import random
from fractions import Fraction

import pytest

from netrel.factoring.polygons import beside_chain, beside_link


@pytest.mark.parametrize("seed", range(20))
def test_the_lost_weight_is_exactly_the_difference_that_it_stands_for(seed):
    rng = random.Random(seed)
    odds = [Fraction(rng.randint(1, 999), rng.randint(1, 999)) for _ in range(6)]
    for links, (joined, apart, lost) in (
        (odds, beside_chain.py_func(odds[:3], odds[3:])),
        (odds[:4], beside_link.py_func(odds[:3], odds[3])),
    ):
        kept = math.prod(joined + weight for weight in apart)
        assert lost == joined**2 * math.prod(1 + link for link in links) - kept

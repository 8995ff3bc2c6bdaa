"""Places for the nodes that have no coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from netrel._arrays import Bools, Floats, Ints

_PIVOTS = 60
_NEAR_HOPS = 3
_MOST_NEAR_PAIRS_A_NODE = 60
_RELAXATIONS = 80


def completed(tails: Ints, heads: Ints, places: Floats, known: Bools) -> Floats:
    """A place for every node. A few without one go between their neighbours; if most lack one, all move."""
    links = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (len(places),) * 2)
    links = ((links + links.T) > 0).astype(float)
    if known.all():
        return places
    return _between_neighbours(links, places, known) if known.mean() >= 0.5 else _by_distance(links)


def _between_neighbours(links: sparse.csr_array, places: Floats, known: Bools) -> Floats:
    # A slight pull to the middle places the nodes that no link ties to a known one.
    pull, laplacian = 1e-6, sparse.csr_array(csgraph.laplacian(links))[~known]
    system = laplacian[:, ~known] + pull * sparse.eye_array(np.count_nonzero(~known))
    forces = pull * places[known].mean(axis=0) - laplacian[:, known] @ places[known]
    result = places.copy()
    result[~known] = linalg.splu(sparse.csc_array(system)).solve(forces)
    # A node with one neighbour would lie right on it.
    scatter = 0.006 * (np.ptp(places[known], axis=0).max() or 1)
    result[~known] += np.random.default_rng(0).normal(0, scatter, forces.shape)
    return result


def _by_distance(links: sparse.csr_array) -> Floats:
    """Places whose distances are close to the numbers of hops, in time linear in the network's size.

    Each node keeps its distance from the nodes near it, and from a few far-flung pivots, each of which
    stands for the nodes around it. Every relaxation moves it to the weighted mean of where those want it.
    """
    pivots, hops = _pivots(links)
    places = _projected(hops)
    tails, heads, near_hops = _near_pairs(links)
    # Where the plane has no room for links of length 1, shorter ones keep neighbourhoods apart.
    near_hops *= min(1, 0.6 * hops.max() / np.sqrt(len(places))) if len(places) > _PIVOTS else 1
    near_weights = 1 / near_hops**2
    represented = np.bincount(hops.argmin(axis=0), minlength=len(pivots))[:, None]
    far_weights = np.divide(1 + (represented - 1) / 2, hops**2, out=np.zeros_like(hops), where=hops > 0)
    by_tail = sparse.csr_array((near_weights, (tails, np.arange(len(tails)))), (len(places), len(tails)))
    total = np.maximum(by_tail.sum(axis=1) + far_weights.sum(axis=0), 1e-9)
    for _ in range(_RELAXATIONS):
        near = _at_distance(places[tails], places[heads], near_hops)
        far = _at_distance(places, places[pivots, None], hops)
        wanted = (by_tail @ near + (far_weights * far).sum(axis=0)) / total
        places += 0.9 * (wanted - places)  # A whole step would let two nodes swap places for ever.
    # Nodes with the same neighbours, such as a hub's leaves, can end on one spot in single precision.
    scatter = np.random.default_rng(0).normal(0, 0.02 * near_hops.min(initial=1), (len(places), 2))
    return np.column_stack([places.real, places.imag]) + scatter


def _at_distance(places: np.ndarray, anchors: np.ndarray, distances: Floats) -> np.ndarray:
    """The points at those distances from the anchors, towards the places. Points are complex numbers."""
    away = places - anchors
    return anchors + away * (distances / np.maximum(np.abs(away), 1e-6))


def _pivots(links: sparse.csr_array) -> tuple[Ints, np.ndarray]:
    """Nodes that are each the farthest from those before, and their hops to every node."""
    pivots, rows, nearest = [0], [], np.full(links.shape[0], np.inf)
    for _ in range(min(_PIVOTS, len(nearest))):
        rows.append(csgraph.dijkstra(links, unweighted=True, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
        # Many small islands must not use up the pivots, so every other one goes where hops are known.
        known = np.where(np.isinf(nearest), 0, nearest)
        pivots.append(int(np.argmax(known if len(rows) % 2 and known.any() else nearest)))
    hops = np.array(rows, np.float32)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() * 0.7 + 2
    return np.array(pivots[:-1]), hops


def _projected(hops: Floats) -> np.ndarray:
    """Classical scaling of the hops to the plane, a little shaken so that no two nodes coincide."""
    squares = hops.astype(float) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, strengths, directions = np.linalg.svd(centred, full_matrices=False)
    places = (np.sqrt(strengths[:2]) * [1, 1j][: len(strengths)]) @ directions[:2]
    places *= hops.max() / 2 / (np.abs(places).max() or 1)
    return (places + np.random.default_rng(0).normal(0, 0.3, (len(places), 2)) @ [1, 1j]).astype(np.complex64)


def _near_pairs(links: sparse.csr_array) -> tuple[Ints, Ints, Floats]:
    """The ordered pairs within a few hops, and their hops. Around hubs, fewer hops are taken."""
    count, degrees = links.shape[0], links.sum(axis=1)
    within = times_within = ((links + sparse.eye_array(count)) > 0).astype(float)
    most = 1
    while most < _NEAR_HOPS and (within @ degrees).sum() <= _MOST_NEAR_PAIRS_A_NODE * max(count, 5000):
        within = ((within + within @ links) > 0).astype(float)
        times_within, most = times_within + within, most + 1
    pairs = sparse.coo_array(times_within)
    apart = pairs.row != pairs.col
    return pairs.row[apart], pairs.col[apart], (most + 1 - pairs.data[apart]).astype(np.float32)

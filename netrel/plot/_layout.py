"""Places for the nodes that have no coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg
from scipy.spatial import distance

from netrel._arrays import Bools, Floats
from netrel.systems.topology import Topology

_PIVOTS = 40
_MOST_NODES_TO_RELAX = 1200
_RELAXATIONS = 60


def completed(topology: Topology, places: Floats, known: Bools) -> Floats:
    """A place for every node. A few without one go between their neighbours; if most lack one, all move."""
    shape = (topology.node_count,) * 2
    links = sparse.csr_array((np.ones(topology.link_count), (topology.tails, topology.heads)), shape)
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
    """Scale the numbers of hops to a few pivots down to the plane, then relax towards all the distances."""
    count, rng = links.shape[0], np.random.default_rng(0)
    is_small = count <= _MOST_NODES_TO_RELAX
    pivots = np.arange(count) if is_small else rng.choice(count, _PIVOTS, replace=False)
    hops = csgraph.shortest_path(links, unweighted=True, indices=pivots)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() * 0.7 + 2
    squares = hops[:: 1 + len(hops) // (4 * _PIVOTS)] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, strengths, directions = np.linalg.svd(centred, full_matrices=False)
    places = np.zeros((count, 2))
    places[:, : min(count, 2)] = directions[:2].T * np.sqrt(strengths[:2])
    places += rng.normal(0, 0.002 * (np.ptp(places) or 1), places.shape)
    if not is_small or count < 3:
        return places
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_RELAXATIONS):
        pushes = weights * hops / np.maximum(distance.cdist(places, places), 1e-9)
        places = solver @ (pushes.sum(axis=1, keepdims=True) * places - pushes @ places)
    return places

"""The paper's follower dynamics, assembled link by link.

With x_i the deviation from the desired state and Δ_i = Σ_j 1/ν_ij, follower i obeys

    Δ_i ẋ_i = −Σ_j (x_i − x_j + ε_ij) / ν_ij

where each ε_ij is its own white noise of intensity ν_ij. Nothing here calls the solvers.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..network import Network


@dataclass(frozen=True)
class Dynamics:
    """ẏ = −drift y + noise w, with w unit white noise, and x = readout y.

    The state is y_i = √Δ_i x_i, which frees `drift` of units and makes it symmetric, with its
    eigenvalues in (0, 2]. `noise` has one column for each measurement a follower takes.
    """

    drift: sparse.csc_matrix
    noise: sparse.csr_matrix
    readout: sparse.csr_matrix

    def __len__(self) -> int:
        return int(self.drift.shape[0])


def follower_dynamics(
    net: Network, leaders: NDArray[np.intp], gains: NDArray[np.float64] | None
) -> Dynamics:
    """The dynamics of `net` under these leaders; `gains` has one entry a leader.

    A leader is a node linked to a fixed reference: by a link of variance 1/gain, or by a noiseless
    one. Nodes joined by noiseless links move as one, and so share a state.
    """
    reference = len(net)
    ends = np.vstack([net.edges, np.column_stack([leaders, np.full(len(leaders), reference)])])
    variances = np.append(net.variances, np.zeros(len(leaders)) if gains is None else 1 / gains)
    state, size = _states(reference, ends[variances == 0])

    # Each end of a link measures the other, unless it is fixed or the two move as one.
    own, other = state[np.vstack([ends, ends[:, ::-1]]).T]
    measures = (own < size) & (own != other)
    own, other, variances = own[measures], other[measures], np.tile(variances, 2)[measures]

    # Conductances are taken relative to each follower's best link, so that none overflows.
    least = np.full(size, np.inf)
    np.minimum.at(least, own, variances)
    relative = least[own] / variances
    degree = np.bincount(own, relative, size)
    weight = relative / degree[own]  # the paper's W_ij
    pull = sparse.csr_matrix((weight, (own, other)), (size, size + 1))[:, :size].sqrt()

    moving = np.flatnonzero(state[:reference] < size)
    unit = np.sqrt(least) / np.sqrt(degree)
    return Dynamics(
        drift=sparse.csc_matrix(
            sparse.diags(np.ones(size), shape=(size, size)) - pull.multiply(pull.T)
        ),
        noise=sparse.csr_matrix((np.sqrt(weight), (own, np.arange(len(own)))), (size, len(own))),
        readout=sparse.csr_matrix(
            (unit[state[moving]], (moving, state[moving])), (reference, size)
        ),
    )


def _states(reference: int, noiseless: NDArray[np.intp]) -> tuple[NDArray[np.intp], int]:
    """Each node's state, and how many states move. The fixed one is numbered last."""
    ties = sparse.coo_matrix((np.ones(len(noiseless)), tuple(noiseless.T)), (reference + 1,) * 2)
    count, group = connected_components(ties, directed=False)
    return (group.astype(np.intp) - group[reference] - 1) % count, count - 1

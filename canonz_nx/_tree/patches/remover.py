"""What the search asks for: its leaves, without the patches."""

import numpy as np

from ..._support.arrays import Ints, pair_keys, renumbered
from ..._support.seeds import Stream, generator, kernel_seed
from ..._support.workers import thread_map
from ..components import SMALL_COMPONENT
from ..graph import Graph
from ..moves import NodeMover, flat_tree
from ..scheduler import TestScheduler
from .clustering import Clustering, local_clustering
from .distinct import distinct_groups
from .ties import Ties
from .valleys import Valleys


class PatchRemover:
    """Judges the graph once by its first `leaves`. Without those, it keeps patches.

    Attributes
    ----------
    clustering : Clustering or None
        None if there are no patches to remove.
    loose : ndarray
        The nodes of the components that are no groups. Removing patches can add some.
    """

    def __init__(
        self,
        scheduler: TestScheduler,
        components: Ints,
        loose: np.ndarray,
        leaves: Ints | None,
    ) -> None:
        test = scheduler.test
        self._floor, self._components, self.loose = test.floor, components, loose
        self._n_threads = scheduler.threads_for(len(test.graph.edges))
        self._rng = generator(test.seed, Stream.PATCHES)
        self.clustering: Clustering | None = None
        # A model of the user's has its own account of triangles, and two modes none.
        if leaves is None or not test.null.independent_edges or test.graph.two_mode:
            return
        cells = leaves
        if test.null.strata is not None:
            kinds = pair_keys(leaves, test.null.strata)
            cells = np.unique(kinds, return_inverse=True)[1].astype(np.int32)
        with thread_map(self._n_threads) as threads:
            ties = Ties.of(test.graph)
            self.clustering = local_clustering(ties, leaves, cells, self._rng, threads)

    def without_patches(self, leaves: Ints, graph: Graph) -> Ints:
        """The distinct groups of `graph`, in place of its `leaves`."""
        if self.clustering is None:
            return leaves
        ties, rng = Ties.of(graph), self._rng
        squares, seed = self.clustering.squares, kernel_seed(rng)
        with thread_map(self._n_threads) as threads:
            labels = distinct_groups(
                ties, leaves, self._components, self.loose, squares, seed, threads
            )
        labels = NodeMover(graph, self._floor, rng)(labels + 1, flat_tree(labels), 1)
        self.loose = np.union1d(
            self.loose, self._stray_patches(ties, labels, int(leaves.max()) + 1)
        )
        labels[self.loose] = -1
        return renumbered(labels)

    def _stray_patches(self, ties: Ties, labels: Ints, n_leaves: int) -> np.ndarray:
        """The nodes of small components, if all the others are one group.

        A team whose members have no other is a component, and no more of a community
        than the other teams are. It stays apart only if it would stand alone anywhere.
        """
        sizes = np.bincount(self._components)
        small = sizes < SMALL_COMPONENT * sizes.max()
        small[self._components[self.loose]] = True
        if len(np.unique(labels[~small[self._components]])) != 1:
            return self.loose
        valleys = Valleys(
            ties, self._components, small, 1, kernel_seed(self._rng), None
        )
        leads = valleys.leads_alone(n_leaves)
        return np.flatnonzero((small & (leads == 0))[self._components])

"""The edges inside each part of a group, and how many chance would put there.

Chance matches the ends of the group's edges at random, but keeps the number of edges
between each two classes of ends. An end's class is its kind, its node's stratum, and
the band of its node's degree: of all kinds, and of its own. A band holds the degrees
with the same whole square root, so it is about as wide as a degree's noise.

Only the group's 2-core counts, since draws leave the trees that hang off it in place.
"""

import numpy as np

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from .rng cimport split
from .stop cimport Stop, count_work
from .trees cimport peel_trees

cdef enum:
    # A group with more classes of ends is passed over. Its cells would hold too little.
    MOST_CLASSES = 2048
    N_SLOTS = 2 * MOST_CLASSES


cdef struct Core:
    # One group's edges, with its nodes numbered from 0.
    Py_ssize_t n_nodes, n_edges, n_kinds
    int32_t* ends
    uint8_t* kinds  # of each end
    uint8_t* kept  # for each edge
    int32_t* nodes  # two numbers for each node, of which the first is its degree
    int32_t* degrees  # for each node and kind
    int32_t* class_of  # for each node and kind


cdef struct Classes:
    Py_ssize_t count
    uint64_t* keys  # a hash table of N_SLOTS, with 0 for a free slot
    int32_t* in_slot  # the class in each of those
    int32_t* slot  # each class's place there
    int32_t* layer
    double* volume  # each class's number of ends
    int32_t* cells  # the edges between each two classes
    double* share  # of each class's ends, in the part at hand; else 0
    int32_t* met  # the classes with such a share


cdef struct Sums:
    # What is returned for each part, with an entry for each layer.
    double size
    double[2] inside
    double[2] expected
    double[2] total


def count_inside(
    runs, const int32_t[::1] cuts, const int32_t[::1] first_cut, Stop stop
):
    """For each part of each group: its nodes, and its edges by layer.

    Parameters
    ----------
    runs : EdgesInOrder
    cuts : int32 array
        For each group in turn, the first node of each part, and then its last plus 1.
    first_cut : int32 array of shape (groups + 1,)
        Where each group's entries begin in `cuts`.

    Returns
    -------
    array of shape (len(cuts), 7)
        A row for each part, at the place of its first node in `cuts`. It has the size,
        and then for two layers each: the edges inside, those expected there, and those
        whose lower end is there. The other rows are 0.
    """
    cdef const int32_t[:, ::1] edges = runs.edges
    cdef const uint8_t[:, ::1] kinds = runs.kinds
    cdef const int32_t[::1] first = runs.first, strata = runs.strata
    cdef const int32_t[::1] layers = runs.layers
    starts = np.take(cuts, first_cut[: first_cut.shape[0] - 1])
    ends = np.take(cuts, np.subtract(first_cut[1:], 1))
    cdef Py_ssize_t n = (ends - starts).max(), n_kinds = layers.shape[0]
    cdef Py_ssize_t room = 1 + (runs.first[ends] - runs.first[starts]).max()
    cdef int32_t[::1] own_ends = np.empty(2 * room, np.int32)
    cdef uint8_t[::1] flags = np.empty(3 * room, np.uint8)
    cdef int32_t[::1] of_nodes = np.empty((2 + 2 * n_kinds) * n, np.int32)
    cdef Core core = Core(
        0, 0, n_kinds, &own_ends[0], &flags[0], &flags[2 * room], &of_nodes[0],
        &of_nodes[2 * n], &of_nodes[(2 + n_kinds) * n],
    )
    cdef uint64_t[::1] keys = np.zeros(N_SLOTS, np.uint64)
    cdef int32_t[:, ::1] lists = np.empty((4, N_SLOTS), np.int32)
    cdef double[:, ::1] reals = np.zeros((2, MOST_CLASSES))
    cdef int32_t[::1] cells = np.empty(min(n * n_kinds, MOST_CLASSES) ** 2, np.int32)
    cdef Classes classes = Classes(
        0, &keys[0], &lists[0, 0], &lists[1, 0], &lists[2, 0], &reals[0, 0], &cells[0],
        &reals[1, 0], &lists[3, 0],
    )
    result = np.zeros((cuts.shape[0], 7))
    cdef double[:, ::1] rows = result
    cdef Sums* sums = <Sums*>&rows[0, 0]
    cdef Py_ssize_t group, at, last, start, n_read
    cdef int64_t done = 0
    with nogil:
        for group in range(first_cut.shape[0] - 1):
            at, last = first_cut[group], first_cut[group + 1] - 1
            start, core.n_nodes = cuts[at], cuts[last] - cuts[at]
            n_read = first[cuts[last]] - first[start]
            _take_core(
                &core, &edges[0, 0] + 2 * first[start], &kinds[0, 0] + 2 * first[start],
                n_read, start,
            )
            if _classify(&core, &classes, &strata[start], &layers[0]):
                _count_cells(&core, &classes)
                _count_parts(&core, &classes, &cuts[at], last - at, sums + at)
            count_work(stop, &done, 8 * n_read)
    return result


cdef void _take_core(
    Core* core,
    const int32_t* ends,  # of the edges whose lower end is in the group
    const uint8_t* kinds,
    Py_ssize_t n_read,
    int32_t start,
) noexcept nogil:
    cdef Py_ssize_t at, n = 0
    for at in range(n_read):
        core.ends[2 * n] = ends[2 * at] - start
        core.ends[2 * n + 1] = ends[2 * at + 1] - start
        core.kinds[2 * n], core.kinds[2 * n + 1] = kinds[2 * at], kinds[2 * at + 1]
        n += max(ends[2 * at], ends[2 * at + 1]) - start < core.n_nodes
    core.n_edges = n
    memset(core.nodes, 0, 2 * core.n_nodes * sizeof(int32_t))
    memset(core.kept, 1, n)
    peel_trees(core.ends, n, core.n_nodes, core.nodes, core.kept)
    if core.n_kinds == 1:
        for at in range(core.n_nodes):
            core.degrees[at] = core.nodes[2 * at]
        return
    memset(core.degrees, 0, core.n_kinds * core.n_nodes * sizeof(int32_t))
    for at in range(2 * n):
        core.degrees[_place(core, at)] += core.kept[at >> 1]


cdef inline Py_ssize_t _place(const Core* core, Py_ssize_t end) noexcept nogil:
    """Where this end's node and kind stand in `degrees` and `class_of`."""
    return core.ends[end] * core.n_kinds + core.kinds[end]


cdef bint _classify(
    Core* core, Classes* classes, const int32_t* strata, const int32_t* layers
) noexcept nogil:
    """Fill `class_of` and the classes' volumes. Returns False if they are too many."""
    cdef Py_ssize_t node, kind, at, slot
    cdef uint64_t key, of_node
    for at in range(classes.count):
        classes.keys[classes.slot[at]] = 0
    classes.count = 0
    for node in range(core.n_nodes):
        of_node = <uint64_t>strata[node] << 16 | <uint64_t>sqrt(core.nodes[2 * node])
        for kind in range(core.n_kinds):
            at = node * core.n_kinds + kind
            if not core.degrees[at]:
                continue
            key = (of_node << 16 | <uint64_t>sqrt(core.degrees[at])) << 4 | kind
            slot = split(key, 1) & (N_SLOTS - 1)
            while classes.keys[slot] and classes.keys[slot] != key:
                slot = (slot + 1) & (N_SLOTS - 1)
            if not classes.keys[slot]:
                if classes.count == MOST_CLASSES:
                    return False
                classes.keys[slot], classes.in_slot[slot] = key, classes.count
                classes.slot[classes.count] = slot
                classes.layer[classes.count] = layers[kind]
                classes.volume[classes.count] = 0
                classes.count += 1
            core.class_of[at] = classes.in_slot[slot]
            classes.volume[core.class_of[at]] += core.degrees[at]
    return True


cdef void _count_cells(const Core* core, Classes* classes) noexcept nogil:
    cdef Py_ssize_t edge, row, column
    memset(classes.cells, 0, classes.count * classes.count * sizeof(int32_t))
    for edge in range(core.n_edges):
        if core.kept[edge]:
            row = core.class_of[_place(core, 2 * edge)]
            column = core.class_of[_place(core, 2 * edge + 1)]
            classes.cells[row * classes.count + column] += 1


cdef void _count_parts(
    const Core* core,
    Classes* classes,
    const int32_t* cuts,
    Py_ssize_t n_parts,
    Sums* sums,  # out: one for each part
) noexcept nogil:
    # The edges are sorted by their lower ends, so each part's come in one run.
    cdef Py_ssize_t part, edge = 0, layer
    cdef int32_t u, v, end
    cdef int64_t[3] inside, total  # the last is for pairs that are in neither layer
    for part in range(n_parts):
        end = cuts[part + 1] - cuts[0]
        for layer in range(3):
            inside[layer] = total[layer] = 0
        while edge < core.n_edges:
            u, v = core.ends[2 * edge], core.ends[2 * edge + 1]
            if min(u, v) >= end:
                break
            if core.kept[edge]:
                layer = classes.layer[core.class_of[_place(core, 2 * edge)]]
                inside[layer] += max(u, v) < end
                total[layer] += 1
            edge += 1
        for layer in range(2):
            sums[part].inside[layer] = inside[layer]
            sums[part].total[layer] = total[layer]
        _expect_inside(core, classes, cuts[part] - cuts[0], end, &sums[part])


cdef void _expect_inside(
    const Core* core, Classes* classes, Py_ssize_t start, Py_ssize_t end, Sums* sums
) noexcept nogil:
    """Set the size and the expected edges of the part from `start` to `end`."""
    cdef Py_ssize_t n_met = 0, at, other
    cdef int32_t c
    cdef const int32_t* row
    cdef double linked
    for at in range(start, end):
        sums.size += core.nodes[2 * at] > 0
    for at in range(start * core.n_kinds, end * core.n_kinds):
        if core.degrees[at]:
            c = classes.met[n_met] = core.class_of[at]
            n_met += classes.share[c] == 0
            classes.share[c] += core.degrees[at]
    for at in range(n_met):
        classes.share[classes.met[at]] /= classes.volume[classes.met[at]]
    for at in range(n_met):
        c, linked = classes.met[at], 0
        row = classes.cells + c * classes.count
        for other in range(n_met):
            linked += row[classes.met[other]] * classes.share[classes.met[other]]
        if classes.layer[c] < 2:
            sums.expected[classes.layer[c]] += classes.share[c] * linked
    for at in range(n_met):
        classes.share[classes.met[at]] = 0

from libc.stdint cimport int32_t


cdef inline void list_members(
    const int32_t* class_of,
    Py_ssize_t n_nodes,
    Py_ssize_t n_classes,
    int32_t* members,  # out: the nodes in order of class
    int32_t* first,  # out: where each class starts there, and where the last ends
) noexcept nogil:
    cdef Py_ssize_t node, c
    for c in range(n_classes + 1):
        first[c] = 0
    for node in range(n_nodes):
        first[class_of[node]] += 1
    for c in range(n_classes):
        first[c + 1] += first[c]
    for node in range(n_nodes - 1, -1, -1):
        first[class_of[node]] -= 1
        members[first[class_of[node]]] = node

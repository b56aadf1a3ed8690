import numpy as np
import pytest

import canonz_nx as cz
from canonz_nx import patterns


@pytest.mark.parametrize(
    ("pattern", "matrix"),
    [
        (2, [[1, -1], [-1, 1]]),
        ("bipartite", [[-1, 1], [1, -1]]),
        ("disassortative(3)", [[-1, 1, 1], [1, -1, 1], [1, 1, -1]]),
        ("repulsive", [[-1, 0], [0, 0]]),
        ("single-community", [[1, 0], [0, 0]]),
        ("core_periphery", [[1, 1], [1, -1]]),
        (
            patterns.core_periphery(2),
            [[1, 1, -1, -1], [1, -1, -1, -1], [-1, -1, 1, 1], [-1, -1, 1, -1]],
        ),
        (patterns.assortative(2, True), [[1, -1, 0], [-1, 1, 0], [0, 0, 0]]),
    ],
)
def test_the_papers_matrices(pattern, matrix):
    resolved = patterns.as_pattern(pattern)
    assert np.asarray(resolved).tolist() == matrix
    assert patterns.as_pattern(resolved.name) == resolved


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ([[1, 0, 1], [0, 1, 0]], "square"),
        ([[1, 0], [1]], "square"),
        ([[1, np.nan], [0, 1]], "finite"),
        ([[np.inf, 0], [0, 1]], "finite"),
        (np.zeros((2, 2)), "all zero"),
        ([[0, 1], [-1, 0]], "symmetric part"),
        ([[1j, 0], [0, 1]], "real"),
        ("cliques", "no pattern named 'cliques'"),
        ("auto", "use community_tree"),
        ("bipartite(3)", "does not take"),
        (0, "at least 1"),
        (2.5, "whole number"),
        (True, "whole number"),
        (10**9, "at most 2,000"),
        (35, r"more groups \(35\) than the graph has nodes \(34\)"),
    ],
)
def test_a_bad_pattern_names_its_cause(karate, pattern, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        cz.zmod_partition(karate, pattern)

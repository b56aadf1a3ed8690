"""Find the partition that best fits a pattern, by annealing moves of single nodes.

The search keeps each group's sums of P and P (1 − P) toward each class of nodes, and
each node's edge count to each group. A proposal then costs O(K), and an accepted move
one row plus the node's degree.

- Where the null's table is smooth, a few factors stand in for its rows. Otherwise rows
  and weights are rounded to a grid on which sums are exact, so that no rounding builds
  up in a block without variance.
- With factors, most moves are judged by a linear estimate of their gain.
- With many groups, a node is mostly offered the group of a random neighbour.
- A node leaves a group at its size floor only in exchange for another.
- Annealing ends with greedy moves, which are exact.
"""

from .problem import Search, check_group_count, group_floor

__all__ = ["Search", "check_group_count", "group_floor"]

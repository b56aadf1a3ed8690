"""Join the leaves that only local clustering sets apart.

Where friends of friends tend to be friends, a test against the degrees is right to
reject, but the leaves are arbitrary patches. `clustering.py` asks once whether the
graph is like that. If so, `distinct.py` searches it again from the top, and takes a
split only on evidence that local clustering cannot give. `valleys.py`, `far_ties.py`
and `proposals.py` measure the three kinds.

The groups that are left are then tested like any others. So all of this is a further
condition on a split, and cannot raise the level.
"""

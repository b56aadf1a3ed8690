"""Give the records of earlier releases the keys and the words that they lack.

Most of what is missing can be read from their sentences, or worked out again.
"""

import re
from itertools import accumulate
from typing import Any

import numpy as np

from .._support.validity import TIE
from ..patterns import Pattern, as_pattern
from .sentences import named_test_words, null_traits, tree_words

Record = dict[str, Any]

_NO_CAUTIONS = "Its release did not store the notes and cautions that it printed."
_GROUP_PVALUES = "Release 0.1.0 based the group p-values on z, not on the deviance."
_NO_RANKS = (
    "Its release did not store the order of a tree's halvings, so cut(k) makes whole "
    "splits, and may not give k groups."
)


def brought_up_to_date(record: Record) -> Record:
    """A copy with today's keys. Today's records come back as they are."""
    if "results" in record:
        return record | {"results": list(map(_test, record["results"]))}
    if "splits" in record:
        return _tree(record)
    if record.keys() & {"pvalue", "statistic"}:
        return _test(record)
    if "partition" in record:
        return record | {"partition": _partition(record["partition"])}
    return _partition(record)


def _test(record: Record) -> Record:
    record = {"cautions": [], "second_test": None} | record
    if "explanation" in record:
        return record
    question, version = record["question"], record["canonz_nx_version"]
    explanation = _found(r"(?:account for|beyond|expected from) (.*)\?$", question)
    found = _partition(record["partition"], explanation)
    subject = r'the pattern "(.*)",? fit'
    if version == "0.1.0":
        subject = r"(?:network have|partition show) (.*), beyond"
    if description := _found(subject, question):
        found["pattern"]["description"] = description
    if version == "0.1.0":
        found["notes"].append(_GROUP_PVALUES)
    weighted = found["weight"] is not None
    words = named_test_words(
        found["null"], record["sampler"], explanation, weighted, record["approximate"]
    )
    algorithm = _found(r"found by (\w+), which was run", record.get("methods", ""))
    return record | {
        "partition": found,
        "version": version,
        "explanation": explanation,
        **words,
        "algorithm": algorithm or "a function of the user's",
        **_rarer_side(record),
    }


def _rarer_side(record: Record) -> Record:
    """How many draws reached the score, from the side that was counted."""
    scores, score = np.array(record["null_distribution"]), record["statistic"]
    slack = TIE * max(
        abs(score), np.abs(record["partition"]["pattern"]["matrix"]).max()
    )
    counts = {
        "high": np.sum(scores >= score - slack),
        "low": np.sum(scores <= score + slack),
    }
    side = {"greater": "high", "less": "low"}.get(record["alternative"])
    side = side or min(counts, key=counts.__getitem__)
    return {
        "side": side,
        "n_reached": int(min(counts[side], record["stop_after"] or np.inf)),
    }


def _partition(record: Record, explanation: str = "") -> Record:
    if "null_traits" in record:
        return record
    pattern = _pattern(record["pattern"])
    return _on_nodes(record) | {
        "null_explanation": explanation or f"the {record['null']} null",
        "null_traits": null_traits(record["null"]),
        "pattern": record["pattern"]
        | {
            "description": pattern.description,
            "needs_directions": pattern.needs_directions,
        },
    }


def _pattern(record: Record) -> Pattern:
    """The named pattern, if the name is one of ours."""
    own = Pattern(record["matrix"], record["roles"], record["name"])
    name, *rest = record["name"].split(" + ")
    try:
        named = as_pattern(name)
    except ValueError:
        return own
    named = named.with_unassigned() if rest else named
    return named if named == own else own


def _on_nodes(record: Record) -> Record:
    return {"directed": False, "weight": None} | record | {"notes": [_NO_CAUTIONS]}


def _tree(record: Record) -> Record:
    record = record if "halvings" in record else _with_halvings(record)
    return record | {"halvings": [{"evidence": None} | h for h in record["halvings"]]}


def _with_halvings(record: Record) -> Record:
    explanation, answer = (
        _found(r"beyond (.*)\?$", record["question"]),
        record["answer"],
    )
    n_loose, n_main = (
        int(_found(form, answer).replace(",", "") or 0)
        for form in (r"holds ([\d,]+) node", r"within ([\d,]+) main")
    )
    starts = {
        level: np.cumsum(
            [0, *np.bincount([r[f"level_{level}"] for r in record["nodes"]])]
        )
        for level in {split["level"] for split in record["splits"]}
    }
    halvings = [
        halving
        for split in record["splits"]
        for halving in _halvings(split, int(starts[split["level"]][split["parts"][0]]))
    ]
    if halvings:
        sizes = record["splits"][0]["sizes"]
        halvings[0]["aside"] = n_main == len(sizes) - 1 and sizes[-1] != n_loose
    weighted = record["weight"] is not None
    return _on_nodes(record) | {
        "version": record["canonz_nx_version"],
        "explanation": explanation,
        "words": tree_words(record["null"], explanation, weighted),
        "notes": [_NO_CAUTIONS, _NO_RANKS] if len(halvings) > 1 else [_NO_CAUTIONS],
        "n_loose": n_loose,
        "halvings": halvings,
        "ranked": False,
        "main_is_summary": False,
        "cautions": [],
        "initial_groups": None,
    }


def _halvings(split: Record, start: int) -> list[Record]:
    """Halvings that make this split, by taking off its parts from the last."""
    bounds = list(accumulate(split["sizes"], initial=start))
    return [
        {
            "start": start,
            "middle": bounds[part],
            "end": bounds[part + 1],
            "level": split["level"],
            "pvalue": split["pvalue"],
            "modularity": split["modularity"] if part == 1 else 0.0,
            "aside": False,
            "effect_size": None,
        }
        for part in range(len(split["sizes"]) - 1, 0, -1)
    ]


def _found(form: str, text: str) -> str:
    match = re.search(form, text, re.DOTALL)
    return match[1] if match else ""

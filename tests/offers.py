"""Read a file as a user would: with its messages, and the options they offer."""

import ast
import re
import shlex
import warnings

from canonz_nx.files import read_graph

OFFER = re.compile(r"(\w+=(?:'[^']*'|\([^)]*\)|\w+)(?:, \w+=[\w']+)*) \((--[^)]*)\)")


def attempt(path, **options):
    """The graph, or None if it is refused, and the notices or the refusal."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        try:
            graph = read_graph(path, **options)
        except ValueError as error:
            assert "\n" not in str(error)
            return None, str(error)
    return graph, " ".join(str(notice.message) for notice in notices)


def named_as_packed(name, content):
    """The name with the suffix of any compression or archive, as a real file has it."""
    if isinstance(content, str):
        return name
    if content.startswith(b"PK"):
        return name + ".zip" * (b".npy" not in content and b"xl/" not in content)
    signs = {b"\x1f\x8b": ".gz", b"BZh": ".bz2", b"\xfd7z": ".xz"}
    return name + "".join(
        end for sign, end in signs.items() if content.startswith(sign)
    )


def offers(message):
    """Each offer in a message, as Python's arguments and as the command's words."""
    found = []
    for python, flags in OFFER.findall(message):
        keywords = ast.parse(f"f({python})", mode="eval").body.keywords
        options = {word.arg: ast.literal_eval(word.value) for word in keywords}
        found.append((options, shlex.split(flags)))
    return found


def edge_set(graph):
    return set(map(frozenset, graph.edges))


def pairs(text):
    """The edges of ``"a-b b-c"``."""
    return {frozenset(edge.split("-")) for edge in text.split()}

"""Register our functions with networkx's dispatcher."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import networkx as nx
from networkx.utils import backends

from .user_code import hiding_errors, revealing_errors

Function = TypeVar("Function", bound=Callable[..., Any])

# networkx keeps all dispatched functions in one flat registry.
PREFIX = "canonz_"


def dispatchable(function: Function) -> Function:
    """Let the function take ``backend=``, as networkx's own do."""
    name = PREFIX + function.__name__
    # networkx refuses a name twice, as it would meet on a reload.
    backends._registered_algorithms.pop(name, None)
    decorate = nx._dispatchable(name=name, preserve_all_attrs=True)
    # The dispatcher reads the defaults from the function itself.
    hiding = hiding_errors(function)
    hiding.__defaults__ = function.__defaults__
    hiding.__kwdefaults__ = function.__kwdefaults__
    return cast(Function, revealing_errors(decorate(hiding)))

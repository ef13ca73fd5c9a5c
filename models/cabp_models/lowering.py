"""What every lowering is: a handler for each primitive constraint."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

from cabp_core.errors import InputError
from cabp_core.features import DISTINCT_LABELS, NARROWING, SHARING, Features
from cabp_core.graph import Ints
from cabp_core.problem import Apart
from cabp_core.problem.constraints import Primitive
from cabp_models.model import Model

LOWERED: Features = DISTINCT_LABELS | SHARING | NARROWING
"""The features of a back end that only hands one of our lowerings to its solver."""

_Target = TypeVar("_Target")
Handlers = Mapping[type[Primitive], Callable[[_Target, Model], object]]
"""Each adds all of the model's constraints of its kind to what is being built."""


def lower(model: Model, handlers: Handlers[_Target], target: _Target) -> _Target:
    """Run the handlers in their order. A model with a constraint that has none is refused."""
    require_handlers(model, handlers)
    for handle in handlers.values():
        handle(target, model)
    return target


def require_handlers(model: Model, handlers: Mapping[type[Primitive], object]) -> None:
    for kind in model.constraints.by_kind:
        if kind not in handlers:
            raise InputError(f"this lowering has no handler for the constraint {kind.__name__}")


def aparts_by_range(model: Model) -> dict[Apart, Ints]:
    """The pairs of vertices that share a range, under an `Apart` of 0 and 1 with that range."""
    pairs = defaultdict(list)
    for apart in model.constraints.of(Apart):
        pairs[apart.at_least, apart.at_most].append((apart.first, apart.second))
    return {Apart(0, 1, *ends): np.array(own, dtype=np.int32) for ends, own in pairs.items()}

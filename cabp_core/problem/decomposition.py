"""From a user's own constraints to the primitives that files store and solvers take."""

from collections.abc import Iterable, Iterator

from cabp_core.errors import InputError
from cabp_core.problem.constraints import Constraint, Primitive, Spread, Uses, Within
from cabp_core.problem.relations import AnyOf

# These stop a decomposition that never ends. Stating a problem at the limit takes a few seconds.
MOST_CONSTRAINTS, MOST_ALTERNATIVES = 100_000, 1_000_000
_DEEPEST = 50


def decomposed(constraints: Iterable[Constraint] | Constraint, labels: int) -> list[Primitive]:
    primitives, alternatives = [], 0
    for count, constraint in enumerate(_walk(constraints, labels, "`constraints`", 0), 1):
        if _is_primitive(constraint) and isinstance(constraint, Primitive):
            primitives.append(constraint)
        if isinstance(constraint, AnyOf):
            alternatives += sum(len(own.spans) for _, own in constraint.alternatives)
        if len(primitives) > MOST_CONSTRAINTS or count > 2 * MOST_CONSTRAINTS:
            raise InputError(f"the constraints decompose into more than {MOST_CONSTRAINTS:,}")
        if alternatives > MOST_ALTERNATIVES:
            raise InputError(f"the constraints list more than {MOST_ALTERNATIVES:,} label ranges")
    return primitives


def _walk(given: object, labels: int, origin: str, depth: int) -> Iterator[Constraint]:
    """Yields each constraint, and after one of a user's own all that it decomposes into."""
    if depth > _DEEPEST:
        raise InputError(f"{origin} never reaches Apart or AnyOf")
    for constraint in _listed(given, origin):
        if not isinstance(constraint, Constraint) or isinstance(constraint, Uses | Spread | Within):
            raise InputError(
                f"{origin} holds {constraint!r:.60}, which is no Apart, AnyOf or cabp.Constraint"
            )
        yield constraint
        if not _is_primitive(constraint):
            name = f"the decomposition of {type(constraint).__name__}"
            yield from _walk(_parts(constraint, labels, name), labels, name, depth + 1)


def _is_primitive(constraint: Constraint) -> bool:
    return isinstance(constraint, Primitive) and type(constraint).decompose is Constraint.decompose


def _parts(constraint: Constraint, labels: int, name: str) -> Iterator[object]:
    try:
        yield from _listed(constraint.decompose(labels), "it")
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{name} failed: {cause}") from error


def _listed(given: object, origin: str) -> Iterable[object]:
    if isinstance(given, Constraint):
        return [given]
    if isinstance(given, Iterable) and not isinstance(given, str):
        return given
    raise InputError(f"{origin} must give constraints, not {given!r:.60}")

"""CaDiCaL's own parameters, checked against a table of each bundled version's names and ranges.

python-sat drops an unknown name in silence and lets the solver clamp a value.
"""

import csv
from functools import cache
from importlib.resources import files

from cabp_core.errors import InputError
from cabp_core.settings import OptionValue

_LARGEST_VALUE = 2**31 - 1


def checked_parameter(engine: str, name: str, value: OptionValue) -> int:
    """The value as the integer that the engine takes, or else why it does not take it."""
    if not isinstance(value, int) or abs(value) > _LARGEST_VALUE:
        raise InputError(f"{engine} takes true, false or a 32-bit integer, not {name}={value}")
    if not (span := _ranges().get(name, {}).get(engine)):
        raise InputError(f"{engine} has no option {name!r}")
    lowest, highest = map(int, span.split(".."))
    if (nearest := min(max(int(value), lowest), highest)) != value:
        raise InputError(f"{name}={value} is out of range for {engine}; the nearest is {nearest}")
    return nearest


@cache
def _ranges() -> dict[str, dict[str, str]]:
    table = (files(__package__) / "parameters.csv").read_text(encoding="ascii")
    return {row["name"]: row for row in csv.DictReader(table.splitlines())}

"""What must not reach a result or a log, which people publish."""

import math
import os
import re
from collections.abc import Mapping

from cabp_core.settings import OptionValue

MASK = "***"
_NAME = re.compile(r"secret|passw|key|token$|accessid|licenseid|username|wlsconfig", re.I)
# In running text, a secret is what follows one of these.
_IN_TEXT = re.compile(
    r"""(
        (?: (?:secret|passw|accessid|licen[cs]e[ _]?id|username|wlsconfig)\w*
          | (?:\b|api|cloud|_)key | (?:wls|auth|_)token
        ) ["']? [ \t=:]+ (?:to\ value\ )?
        | licen[cs]e\ (?=\d) | registered\ to\ | ://(?=\S+@)
    )(?:"[^"\n]*"|\S+)""",
    re.I | re.X,
)
# A shorter value of a secret, such as 1, would be found in every line.
_SHORTEST_VALUE = 6


def shown(name: str, value: OptionValue) -> OptionValue:
    """Return the value of a parameter as a result may show it."""
    if _NAME.search(name):
        return MASK
    if isinstance(value, str):  # An address may hold a login, and passed-on flags a password.
        return MASK if "@" in value or _NAME.search(value) else value
    return value if math.isfinite(value) else str(value)  # JSON has no infinity.


def known_secrets(options: Mapping[str, OptionValue]) -> list[str]:
    """List the values of the options and environment variables whose names call them secret."""
    named = [*os.environ.items(), *options.items()]
    values = (str(value) for name, value in named if _NAME.search(name))
    return [value for value in values if len(value) >= _SHORTEST_VALUE]


def masked(text: str, secrets: list[str]) -> str:
    for secret in secrets:
        text = text.replace(secret, MASK)
    return _IN_TEXT.sub(rf"\1{MASK}", text)

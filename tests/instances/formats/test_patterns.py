import re
from pathlib import Path

from cabp_instances import formats


def test_no_group_is_repeated_possessively():
    """Python before 3.11.5 matches those wrongly, and a newer one would not show it."""
    possessive = re.compile(r"(?<!\\)\)(?:[*+?]|\{+[\d,]+\}+)\+(?!`)")
    modules = list(Path(formats.__file__).parent.rglob("*.py"))
    assert modules
    assert [path.name for path in modules if possessive.search(path.read_text("utf-8"))] == []

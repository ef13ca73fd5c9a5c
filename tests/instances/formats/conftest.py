import re

import pytest

from cabp_core.errors import InputError
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance
from cabp_instances.formats.source import Routine


def check_advice_matches_words(error):
    advice = getattr(error, "advice", ())
    assert bool(advice) == bool(re.search("--input-format|--columns", str(error)))
    named = set(re.findall(r"--input-format ([\w-]+)", str(error)))
    assert named <= {options.input_format for options in advice}
    assert len(re.findall(r"\([\d,]+ vertices, [\d,]+ edge", str(error))) == len(advice)


@pytest.fixture
def notices():
    return []


@pytest.fixture
def read(tmp_path, notices):
    """Save text or bytes as a file and read it: (vertex names, edges as "u-v"), both sorted."""

    def read(content, name="g", input_format=None):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        told = []
        try:
            instance = read_instance(path, ReadingOptions(input_format), told.append)
        except InputError as error:
            check_advice_matches_words(error)
            raise
        notices.extend(notice for notice in told if not isinstance(notice, Routine))
        names = instance.vertex_names
        edges = ("-".join(sorted((names[u], names[v]))) for u, v in instance.graph.edges)
        return sorted(names), sorted(edges)

    return read

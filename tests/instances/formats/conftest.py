import pytest

from cabp_instances.formats.read import read_instance
from cabp_instances.formats.source import Routine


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
        instance = read_instance(path, input_format, told.append)
        notices.extend(notice for notice in told if not isinstance(notice, Routine))
        names = instance.vertex_names
        edges = ("-".join(sorted((names[u], names[v]))) for u, v in instance.graph.edges)
        return sorted(names), sorted(edges)

    return read

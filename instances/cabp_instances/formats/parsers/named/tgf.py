"""Trivial Graph Format: `id label` lines, a line `#`, then `id id label` lines."""

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.declared import DeclaredGraph
from cabp_instances.formats.parsers.occurring import labels_or_ids
from cabp_instances.formats.source import Source


def parse(source: Source) -> Listing:
    graph, labels, in_edges = DeclaredGraph(source), list[str](), False
    for line, text in source.lines():
        cells = text.split(maxsplit=1 + in_edges)
        if not cells or cells[0].startswith("#"):
            in_edges |= cells == ["#"] and bool(labels)
        elif in_edges:
            graph.add_edge(line, cells[0], cells[1] if cells[1:] else None)
        else:
            graph.add_node(line, cells[0])
            labels.append("".join(cells[1:]).strip())
    if not in_edges:
        raise source.error(1, "found no line '#' between the nodes and the edges")
    ends = graph.ends()
    return Listing(labels_or_ids(labels, list(graph.positions)), ends)

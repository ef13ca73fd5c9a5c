"""LGL: `# vertex`, then its neighbours. igraph reads only from a file on disk."""

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.occurring import OccurringGraph
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import is_number


def parse(source: Source) -> Listing:
    graph, vertex = OccurringGraph(source), None
    for line, text in source.lines():
        cells = text.strip().removeprefix("#").split()
        if text.lstrip().startswith("#"):
            if len(cells) != 1:
                raise source.error(line, f"expected '# vertex', found {quoted(text)}")
            graph.add(line, vertex := cells[0])
        elif cells:
            if vertex is None:
                raise source.error(line, "expected '# vertex' above its neighbours")
            if len(cells) > 2 or not all(map(is_number, cells[1:])):
                found = quoted(text)
                raise source.error(line, f"expected a neighbour and at most a weight: {found}")
            graph.add(line, vertex, cells[:1])
            graph.weights.add(cells[1:])
    return graph.listing()

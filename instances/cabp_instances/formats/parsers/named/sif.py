"""Cytoscape's simple interaction format: a vertex, a relation, then its neighbours."""

from cabp_instances.formats.listing import Listing
from cabp_instances.formats.parsers.named.adjacency_list import content
from cabp_instances.formats.parsers.occurring import OccurringGraph
from cabp_instances.formats.source import Source, quoted
from cabp_instances.formats.table import quoted_cells

RELATIONS = frozenset(["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts"])
"""The usual ones, by which a file is recognised. Any other is read too."""


def parse(source: Source) -> Listing:
    source = source.with_long_lines()
    # One tab anywhere makes spaces part of the names.
    separator = "\t" if any("\t" in text for _, text in content(source)) else None
    graph = OccurringGraph(source)
    relations, lone = set(), []
    for line, text in content(source):
        split = (
            quoted_cells(source, line, text, separator) if '"' in text else text.split(separator)
        )
        cells = [cell for cell in map(str.strip, split) if cell]
        if len(cells) == 2:
            found = quoted(text)
            raise source.error(line, f"expected a vertex, a relation and a vertex, found {found}")
        if len(cells) > 2:
            relations.add(cells[1])
        elif separator and " " in text:
            lone.append((line, text))
        if cells:
            graph.add(line, cells[0], cells[2:])
    for line, text in lone:
        if not relations.isdisjoint(text.split()[1:-1]):
            raise source.error(line, "spaces part this line, but tabs part others")
    return graph.listing()

"""The tables on standard output, fitted to the terminal."""

import sys
from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.text import Text

from cabp_compare.tables.contents import CONFIRMATION, legend, summary_table, value_tables
from cabp_compare.tables.findings import Findings
from cabp_compare.tables.table import Cell, Table
from cabp_compare.wording import shortened
from cabp_core.terminal import printable

_WIDTH_OF_A_FILE = 140
_WIDTH_OF_PROSE = 100
_WIDEST_GRAPH_NAME, _WIDEST_COLUMN_NAME = 34, 120
_MOST_CELLS_NAMED = 6
_GAP = Text("  ")


def print_tables(found: Findings) -> None:
    """The conclusion comes last, where it stays on the screen."""
    console, comparison = Console(), found.comparison
    width = console.width if sys.stdout.isatty() else _WIDTH_OF_A_FILE
    tables = value_tables(comparison, every_published_column=False)
    lines = []
    for table in [*tables, summary_table(comparison)] if len(tables) > 1 else tables:
        lines += _titled(table, width)
    lines.append(Text())
    if marks := [f"{sign}: {meaning}." for sign, meaning in legend(tables)]:
        lines += Text(" ".join(marks), "dim").wrap(console, min(width, _WIDTH_OF_PROSE))
    lines += [Text(printable(note)) for note in found.notes_in_lines]
    if reproduction := found.reproduction(_MOST_CELLS_NAMED):
        lines += [Text(), Text("agreement with the paper", "bold")]
        lines += [Text(printable(line)) for line in reproduction]
    lines += conclusion_lines(found, width)
    with console.capture() as captured:  # rich would exit by itself on a closed pipe
        for line in lines:
            line.rstrip()
        console.print(Text("\n").join(lines), soft_wrap=True)
    print(captured.get(), end="", flush=True)


def conclusion_lines(found: Findings, width: int = _WIDTH_OF_A_FILE) -> list[Text]:
    lines = [line for table in found.ranking_tables for line in _titled(table, width)]
    lines += [Text(), *(Text(printable(line)) for line in found.unranked)]
    return lines + [Text(printable(verdict), "bold") for verdict in found.verdicts]


def _titled(table: Table, width: int) -> list[Text]:
    return [Text(), Text(printable(table.title), "bold"), *table_lines(table, width)]


def table_lines(table: Table, width: int) -> Iterator[Text]:
    """What does not fit continues in another block. Proof times go, if the values then fit."""
    values = sum(column.group != CONFIRMATION for column in table.columns)
    for times in (True, False):
        names, *columns = (_column(table, index, times) for index in range(len(table.columns)))
        if _width([names, *columns][:values]) <= width:
            break
    block = [names]
    for column in columns:
        if len(block) > 1 and _width([*block, column]) > width:
            yield from _block_lines(block, table)
            yield Text()
            block = [names]
        block.append(column)
    yield from _block_lines(block, table)


def _width(columns: Sequence[Sequence[Text]]) -> int:
    return _GAP.join(column[0] for column in columns).cell_len


def _block_lines(columns: Sequence[Sequence[Text]], table: Table) -> list[Text]:
    lines = [_GAP.join(cells) for cells in zip(*columns, strict=True)]
    above = len(lines) - len(table.rows) - len(table.totals)
    headings, lines = lines[:above], lines[above:]
    rule = Text("-" * _width(columns), "dim")
    totals = (cell for column in columns[1:] for cell in column[above + len(table.rows) :])
    if not any(cell.plain.strip() for cell in totals):
        del lines[len(table.rows) :]
    elif table.rows:
        lines.insert(len(table.rows), rule)
    return [*(line for line in headings if line.plain.strip()), rule, *lines]


def _column(table: Table, index: int, times: bool) -> list[Text]:
    """The title, the subtitle and every cell, padded to one width with the digits lined up."""
    column = table.columns[index]
    cells = [row[index] for row in [*table.rows, *table.totals]]
    height = max(len(each.lines) for each in table.columns)
    titles = [*column.lines, *[""] * (height - len(column.lines))]
    texts = [*(Text(printable(title)) for title in titles), Text(column.subtitle, "dim")]
    if index == 0:
        most = _WIDEST_GRAPH_NAME if column.title == "graph" else _WIDEST_COLUMN_NAME
        texts += [Text(shortened(printable(cell.text), most)) for cell in cells]
    else:
        tails = [_tail(cell, times) for cell in cells]
        widest = max(map(len, tails))
        texts += [
            Text.assemble((cell.text, "bold" if cell.best else ""), tail.ljust(widest))
            for cell, tail in zip(cells, tails, strict=True)
        ]
    width = max(text.cell_len for text in texts)
    for text in texts:
        (text.pad_left if index else text.pad_right)(width - text.cell_len)
    return texts


def _tail(cell: Cell, times: bool) -> str:
    time = f" {cell.time.replace(' ', '')}" if times and cell.time else ""
    return cell.tail + time

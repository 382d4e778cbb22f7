"""An evaluation's results in a terminal. In a pipe or a file, the tables are Markdown."""

from typing import IO

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from classifier.evaluation.tables import Results, headline, tables, verdict


def print_results(results: Results, file: IO[str]) -> None:
    console = Console(file=file, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 1000
    for line in (f"{results['source']}, {results['scheme']}. {headline(results)}", *results["notes"]):
        console.print(line)
    for title, header, rows in tables(results):
        columns = (Column(label, justify="right" if len(header) > 1 else "left") for label in header)
        table = Table(Column("method", no_wrap=True), *columns)
        table.box = box.MARKDOWN
        if console.is_terminal:
            # No padding, so that five figures and their spreads fit in 80 columns.
            table.box, table.show_edge, table.padding = box.SIMPLE_HEAD, False, (0, 0)
        for name, cells in rows:
            spelled = (
                Text.assemble((cell.text, "bold" * cell.best), (f" {cell.spread}".rstrip(), "dim"))
                for cell in cells
            )
            table.add_row(name, *spelled)
        console.print(f"\n{title}", style="bold")
        with console.capture() as drawn:
            console.print(table)
        file.writelines(f"{line.rstrip()}\n" for line in drawn.get().splitlines() if line.strip())
    console.print(f"\n{verdict(results)}")

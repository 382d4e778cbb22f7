"""Read the tables of a saved web page."""

from contextlib import suppress
from html.parser import HTMLParser


def read_page(text: str) -> list[list[list[str]]]:
    """Return each table's rows. A table inside another is returned separately."""
    parser = _TableParser()
    # The parser asserts on malformed declarations; the page is then treated as cut off there.
    with suppress(AssertionError):
        parser.feed(text)
        parser.close()
    return [[[" ".join("".join(cell).split()) for cell in row] for row in table] for table in parser.closed]


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        # Only closed tables are kept, so that a partial download is not mistaken for the whole list.
        self.closed: list[list[list[list[str]]]] = []
        self.open: list[list[list[list[str]]]] = []
        self.in_script = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.in_script = tag in ("script", "style")
        if tag == "table":
            self.open.append([])
        elif self.open and tag == "tr":
            self.open[-1].append([])
        elif self.open and self.open[-1] and tag in ("td", "th"):
            self.open[-1][-1].append([])
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.in_script = False
        if tag == "table" and self.open:
            self.closed.append(self.open.pop())

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1] and self.open[-1][-1] and not self.in_script:
            self.open[-1][-1][-1].append(data)

"""Hold an import's rows in a temporary database, to check them together without filling memory."""

import csv
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO

from reviewer.core.errors import Refusal
from reviewer.firms.importing.cells import guard_formula
from reviewer.firms.importing.entries import FirmRow

MAX_ROWS = 20_000_000
CHUNK_ROWS = 500
CHUNK_CHARACTERS = 20_000_000


class Staging:
    def __init__(self) -> None:
        # An empty name makes a file that SQLite deletes when it is closed or the process dies.
        self.db, self.rows = sqlite3.connect(""), 0
        self.db.execute(f"CREATE TABLE entries ({', '.join(FirmRow._fields)})")

    def close(self) -> None:
        self.db.close()

    def add(self, entries: Iterable[FirmRow]) -> None:
        insert = f"INSERT INTO entries VALUES ({', '.join('?' * len(FirmRow._fields))})"
        allowed = islice(entries, MAX_ROWS + 1 - self.rows)
        self.rows += self.db.executemany(insert, map(_storable, allowed)).rowcount
        if self.rows > MAX_ROWS:
            raise Refusal(f"One import takes at most {MAX_ROWS:,} rows. Split the input.")

    def refuse_if_unreadable(self) -> None:
        """If the only input is an unreadable file, report its error directly instead of as a bad row."""
        if self.rows == 1 and (bad := next(self.bad_entries(), None)) and not bad.source:
            raise Refusal(bad.error_message)

    def count(self, *, bad: bool) -> int:
        return self.db.execute("SELECT count(*) FROM entries WHERE (problem != '') = ?", [bad]).fetchone()[0]

    def distinct(self, field: str) -> list[str]:
        rows = self.db.execute(f"SELECT DISTINCT {field} FROM entries WHERE problem = ''")
        return [value for (value,) in rows]

    def resolve_codes(self, read: Callable[[str], str]) -> None:
        """Replace each code with the result of ``read``, or mark the row as bad if that fails."""
        self.db.execute("CREATE TABLE readings (cell PRIMARY KEY, code, problem)")
        for cell in self.distinct("code"):
            try:
                reading = read(cell), ""
            except Refusal as error:
                reading = cell, str(error)
            self.db.execute("INSERT INTO readings VALUES (?, ?, ?)", [cell, *reading])
        self.db.execute(
            """UPDATE entries SET code = readings.code, problem = readings.problem FROM readings
            WHERE entries.code = cell AND entries.problem = '' AND (readings.code != cell OR readings.problem != '')"""
        )

    def resolve_repeats(self) -> int:
        """Drop and count rows that repeat an earlier one; mark those that contradict one.

        Of a firm's SEC filings in one period, the latest that has a business section is kept.
        """
        superseded = self.db.execute(
            """DELETE FROM entries WHERE rowid IN (SELECT id FROM (
                SELECT rowid AS id, row_number() OVER (
                    PARTITION BY firm_id, period ORDER BY warning != '', filed_on DESC, rowid DESC
                ) AS place FROM entries WHERE is_filing AND problem = ''
            ) WHERE place > 1)"""
        ).rowcount
        self.db.execute(
            """CREATE TABLE repeats AS SELECT id, first FROM (
                SELECT rowid AS id, min(rowid) OVER (PARTITION BY firm_id, period) AS first
                FROM entries WHERE problem = ''
            ) WHERE id != first"""
        )
        self.db.execute(
            """UPDATE entries SET problem = 'firm ' || entries.firm_id || ' is in ' || entries.period
                || ' already, with another text or code, at ' || earlier.source || '. Keep only one'
            FROM repeats JOIN entries AS earlier ON earlier.rowid = repeats.first
            WHERE entries.rowid = repeats.id AND (entries.text != earlier.text OR entries.code != earlier.code)"""
        )
        cursor = self.db.execute(
            "DELETE FROM entries WHERE problem = '' AND rowid IN (SELECT id FROM repeats)"
        )
        return superseded + cursor.rowcount

    def reject(self, row: int, problem: str) -> None:
        self.db.execute("UPDATE entries SET problem = ? WHERE rowid = ?", [problem, row])

    def reject_period(self, period: str, problem: str) -> None:
        self.db.execute("UPDATE entries SET problem = ? WHERE period = ? AND problem = ''", [problem, period])

    def chunks(self) -> Iterator[dict[int, FirmRow]]:
        """Yield the good entries in order, a chunk at a time, keyed by row number."""
        last = 0
        while True:
            chunk, size = {}, 0
            query = "SELECT rowid, * FROM entries WHERE rowid > ? AND problem = '' ORDER BY rowid LIMIT ?"
            cursor = self.db.execute(query, [last, CHUNK_ROWS])
            for last, *fields in cursor:
                chunk[last] = entry = FirmRow(*fields)
                size += len(entry.text)
                if size > CHUNK_CHARACTERS:
                    break
            cursor.close()
            if not chunk:
                return
            yield chunk

    def bad_entries(self) -> Iterator[FirmRow]:
        for fields in self.db.execute("SELECT * FROM entries WHERE problem != '' ORDER BY rowid"):
            yield FirmRow(*fields)

    def write_bad_entries(self, file: IO[str]) -> None:
        """Write the bad rows as a CSV table that the user can fix and import again."""
        fields = ("firm_id", "name", "period", "text", "code", "source", "problem")
        writer = csv.writer(file)
        writer.writerow(fields)
        for entry in self.bad_entries():
            writer.writerow(guard_formula(getattr(entry, name)) for name in fields)


def _storable(entry: FirmRow) -> FirmRow:
    """Replace lone surrogates, which JSON allows and SQLite rejects. Good rows are already clean."""
    if not entry.problem:
        return entry
    return FirmRow._make(
        each.encode(errors="replace").decode() if isinstance(each, str) else each for each in entry
    )

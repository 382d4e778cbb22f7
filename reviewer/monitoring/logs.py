"""Log records as text or as lines of JSON, with the id of the request that they belong to."""

from contextvars import ContextVar
from datetime import UTC, datetime
from logging import Formatter, LogRecord
from typing import Any

from pythonjsonlogger.json import JsonFormatter

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class TextLines(Formatter):
    def formatMessage(self, record: LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {record.message}"
        return f"{line} (request {current})" if (current := request_id.get()) else line


class JsonLines(JsonFormatter):
    """Logs only the extras under ``fields``, because Django's own extras include the request's query string."""

    def add_fields(self, line: dict[str, Any], record: LogRecord, parts: dict[str, Any]) -> None:
        line["time"] = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        line.update(level=record.levelname.lower(), logger=record.name, message=record.getMessage())
        if current := request_id.get():
            line["request_id"] = current
        line.update(getattr(record, "fields", {}))
        if "exc_info" in parts:
            line["traceback"] = parts["exc_info"]

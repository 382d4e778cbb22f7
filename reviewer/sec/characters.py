"""A filing's bytes as text."""

import io
import re
from collections import Counter

from reviewer.core.errors import Refusal
from reviewer.tabular.decoding import detect_encoding

BINARY_KINDS = {
    b"%PDF-": "a PDF",
    b"PK\x03\x04": "a zip archive or an Office file",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an Office file",
    b"{\\rtf": "an RTF file",
    b"PAR1": "a Parquet file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b-\u200f\u2060\ufeff]")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def decode(data: bytes, name: str) -> str:
    """The text, with Unix line ends. Refuses an empty or binary file."""
    advice = "Give the filing as EDGAR serves it, in HTML or text."
    for mark, kind in BINARY_KINDS.items():
        if data[:1024].lstrip().startswith(mark):
            raise Refusal(f"{name} is {kind}. {advice}")
    text = _as_text(data, name)
    head = text[:4096].rstrip("\0")
    unreadable = len(_CONTROL.findall(head)) + sum(character > "\u2fff" for character in head) / 10
    if unreadable > len(head) / 20:
        raise Refusal(f"{name} is a binary file. {advice}")
    text = re.sub("\r+\n", "\n", re.sub("\r{3,}", "\r\r", _INVISIBLE.sub("", text))).replace("\r", "\n")
    if not text.strip():
        raise Refusal(f"{name} is empty. {advice}")
    return text


def _as_text(data: bytes, name: str) -> str:
    if b"\0" in data[:4096].rstrip(b"\0"):
        return data.decode(_encoding_of(data[:4096], name), errors="ignore")
    text = data.decode(errors="surrogateescape")
    # Single invalid bytes are usually Windows punctuation. Runs of them suggest another encoding.
    runs = Counter(len(run[0]) > 1 for run in _STRAY_BYTES.finditer(text, 0, 1 << 20))
    if runs[True] > runs[False] and (encoding := _encoding_of(data, name)) != "utf-8":
        return data.decode(encoding, errors="ignore")
    # Filings are pasted together from many sources, so UTF-8 and Windows bytes share a file.
    return _STRAY_BYTES.sub(_windows_characters, text)


def _encoding_of(data: bytes, name: str) -> str:
    try:
        return detect_encoding(io.BytesIO(data), name)[0]
    except Refusal:
        return "utf-8"


def _windows_characters(match: re.Match[str]) -> str:
    return match[0].encode(errors="surrogateescape").decode("cp1252", errors="ignore")

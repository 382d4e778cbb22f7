"""Detect a file's encoding, and read it as text."""

import codecs
import io
import re
from collections import Counter
from collections.abc import Generator
from typing import IO

from charset_normalizer import from_bytes

from reviewer.core.errors import Refusal

BLOCK = 1 << 20
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030", "mac_roman"]
ALPHABETS = {
    "cp1252": "àâæçéèêëîïôœùûü äöüßé áéíñóúü¿¡ºª áàâãçéêíóôõúºª àèéìòù æøåäöé áðéíóúýþæö",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıöşüâî\u0307",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
PUNCTUATION = "‘’‚“”„–—…•€«»®©™°§\xa0"
# What text in another code page looks like when read as Western European: a run of accented letters,
# or a symbol, a capital or a rare letter inside a word.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[a-zß-ÿ][¡-¬¯-³µ¶¸¹¼-¿À-Þƒ†‡ˆ‰ŠŒŽ˜Ÿðýþ][a-zß-ÿ]|[^\x00-\x7f]{6}|[\ufffd]"
)


def detect_encoding(file: IO[bytes], name: str) -> tuple[str, bool]:
    """Return the encoding of a seekable file, and whether it is a guessed legacy code page."""
    head = file.read(4096)
    file.seek(0)
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding, False
    if head.count(0) > len(head) / 8:
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"), False
    sample, sample_size, first_bad, good = [], 0, 0, 0
    for number, line in enumerate(iter(lambda: file.readline(64 * BLOCK), b""), start=1):
        if line.isascii():
            continue
        try:
            line.decode()
            good += 1
        except UnicodeDecodeError:
            first_bad = first_bad or number
            sample.append(line)
            sample_size += len(line)
            if sample_size > BLOCK:
                break
    file.seek(0)
    if not sample:
        return "utf-8", False
    if good >= len(sample):
        raise Refusal(
            f"{name}, line {first_bad}: this line is not UTF-8, but others are. Save the whole file as UTF-8."
        )
    return _code_page(b"".join(sample)), True


def _code_page(sample: bytes) -> str:
    sample = sample[:200_000]
    western = sample.decode("cp1252", errors="replace")
    words = [word for word in western.split() if not word.isascii()]
    # The Latin code pages are too alike for a general detector, but one language's letters fit only one.
    fits = {page: _best_fit(sample.decode(page, errors="replace"), each) for page, each in ALPHABETS.items()}
    page = max(fits, key=fits.__getitem__)
    if fits[page] > 0.97 and len(words) > len(western.split()) / 10:
        return page
    if "\ufffd" not in western and sum(bool(_NOT_WESTERN.search(word)) for word in words) <= len(words) / 10:
        return "cp1252"
    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _best_fit(text: str, alphabets: str) -> float:
    """Return the largest share of the text's non-ASCII letters that belong to a single alphabet."""
    special = Counter(each for each in text.lower() if not each.isascii() and each not in PUNCTUATION)
    most = max(sum(special[each] for each in alphabet) for alphabet in alphabets.split())
    return most / (special.total() or 1)


def text_lines(file: IO[bytes], encoding: str, name: str) -> Generator[str]:
    """Yield the file's lines from its start, with their line endings."""
    file.seek(0)
    try:
        text = io.TextIOWrapper(file, encoding=encoding, newline="")
    except LookupError as error:
        raise Refusal(f"There is no encoding named {encoding}. Try utf-8, utf-16 or cp1252.") from error
    try:
        for line in iter(lambda: text.readline(64 * BLOCK), ""):
            yield line.lstrip("\ufeff")
    except UnicodeError as error:
        raise Refusal(f"{name} is not {encoding} text ({error}).", "give_encoding") from error
    finally:
        if not file.closed:
            text.detach()

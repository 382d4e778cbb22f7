"""A document's body, made safe and quick for edgar-itemize's normalisers."""

import html
import re
from functools import lru_cache

from edgar_itemize.blocks import Block
from edgar_itemize.normalize_html import html_to_blocks
from edgar_itemize.normalize_text import text_to_blocks

# The normaliser walks its open elements at every word, and old filings never close theirs.
MAX_DEPTH = 60
_TAG = re.compile(r"<(/?)([a-zA-Z][\w:.-]{0,40}+)([^<>]*+)>|<")
_BREAKING = re.compile(r"<(?:p|div|br|tr|td|li|h[1-6])\b[^<>]*>", re.IGNORECASE)
_HTML = re.compile(r"<(?:html|body|pre|font)\b", re.IGNORECASE)
_HIDDEN = re.compile(
    r"<!--|<(ix:header|script|style|title|svg|xml)\b[^<>]*(?<!/)>|<[!?][^<>]*>", re.IGNORECASE
)
_REFERENCE = re.compile(r"&#(?:([0-9]{1,6})(?![0-9])|([xX][0-9a-fA-F]{1,5})(?![0-9a-fA-F]))?;?")
_VOID = {"br", "hr", "page"}
_BLOCKS = {"p", "div", "table", "tr", "td", "th", "li", "ul", "ol", "dl", "dt", "dd", "center", "pre"}
_BLOCKS |= {"blockquote", "section", "article", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_INLINE = {"a", "b", "strong", "i", "em", "u", "font", "span"}
_ATTRIBUTE = re.compile(r"""\b(align|size|href)\s*=\s*["']?([#\w+-]{1,80})""", re.IGNORECASE)
_STYLE = re.compile(
    r"(?:font-(?:weight|size)|text-(?:align|decoration)|display|page-break-(?:before|after))\s?:[\w .%]{1,30}",
    re.IGNORECASE,
)
# Some publishers chop lines at 1,024 characters, markup included, even inside a word.
_CHOPPED_LINE = re.compile(r"^([^\n]{1000,1024}(?<=[a-z]))\n(?=[a-z])", re.MULTILINE)
_RUN_ON_ITEM = re.compile(
    r"(?<!\b[Ss]ee )(?<!\bin )(?<!\bto )(?<!\bof )(?<!\band )(?<!\bunder )(?<!, )(?<=[ .])(?<![\"“] )"
    r"(?=(?:ITEMS?|Items?) \d{1,2}[AB]? ?(?:[.:–—-]|and \d\.) {0,3}[A-Z]|SIGNATURES )"
)


def to_blocks(body: str) -> tuple[list[Block], str, bool]:
    """The blocks, their joined text, and whether they came from HTML."""
    breaks = len(_BREAKING.findall(body))
    if breaks or _HTML.search(body):
        body = _strip_hidden(body)
        # Many filings are plain text inside a few HTML tags.
        if body.count("\n") < 40 * breaks or (
            breaks and body.count("\n") < 40 and "<pre" not in body.lower()
        ):
            blocks, text, _ = html_to_blocks(_REFERENCE.sub(_whole_reference, _simplify_html(body)), 0)
            return blocks, text, True
        body = _BREAKING.sub("\n\n", body)
    blocks, text, _ = text_to_blocks(_to_plain_text(body), 0)
    return blocks, text, False


def _strip_hidden(body: str) -> str:
    kept, position, unclosed = [], 0, set()
    while opening := _HIDDEN.search(body, position):
        kept.append(body[position : opening.start()])
        position = opening.end()
        closer = "-->" if opening[0] == "<!--" else f"</{opening[1].lower()}>" if opening[1] else ""
        if closer and closer not in unclosed:
            if closing := re.compile(closer, re.IGNORECASE).search(body, position):
                if "pagebreak" in body[position : min(position + 20, closing.start())].lower():
                    kept.append("\n<PAGE>\n")
                position = closing.end()
            elif closer == "</ix:header>":
                return "".join(kept)
            else:
                unclosed.add(closer)
    return "".join(kept) + body[position:]


def _simplify_html(body: str) -> str:
    """Keep only the tags and styles that can mark a heading, and limit the depth of nesting."""
    open_tags: list[str] = []

    def rewrite(tag: re.Match[str]) -> str:
        if not tag[2]:
            return "&lt;"
        name = tag[2].lower()
        if name not in _BLOCKS and name not in _INLINE and name not in _VOID:
            return ""
        if tag[1]:
            if name not in open_tags:
                return ""
            while open_tags.pop() != name:
                pass
            return f"</{name}>"
        opening, closings = f"<{name}{_attributes(tag[3][:2000])}>", ""
        if name in _VOID:
            return opening
        if tag[3].endswith("/"):
            return "" if name == "td" else f"{opening}</{name}>"
        if len(open_tags) > MAX_DEPTH * (1 if name in _BLOCKS else 2):
            closings = "".join(f"</{open_tags.pop()}>" for _ in range(MAX_DEPTH // 2))
        open_tags.append(name)
        return closings + opening

    return _TAG.sub(rewrite, re.sub(r"<[a-zA-Z/][^<>]*+\Z", "", body))


@lru_cache(maxsize=4096)
def _attributes(source: str) -> str:
    styles = _STYLE.findall(source)
    if shorthand := re.search(r"\bfont\s?:([^;]{1,80})", source, re.IGNORECASE):
        styles += ["font-weight:bold"] * ("bold" in shorthand[1].lower())
        styles += [f"font-size:{size}" for size in re.findall(r"[\d.]+p[tx]", shorthand[1])[:1]]
    if re.search(r"\bbreak-(?:before|after)\s?:\s?page", source, re.IGNORECASE):
        styles.append("page-break-before:always")
    kept = "".join(f' {name}="{value}"' for name, value in _ATTRIBUTE.findall(source))
    return f'{kept} style="{";".join(styles)}"' if styles else kept


def _whole_reference(reference: re.Match[str]) -> str:
    number = reference[1] or reference[2]
    return f"&#{number};" if number else ""


def _to_plain_text(body: str) -> str:
    def rewrite(tag: re.Match[str]) -> str:
        name = (tag[2] or "").upper()
        if name == "PAGE" and not tag[1]:
            return "\n<PAGE>\n"
        if name in ("TABLE", "CAPTION", "FN", "PRE", "HR"):
            return "\n"
        # "<25 acres and >10" is text.
        return "" if name and (not tag[3].strip("/ ") or "=" in tag[3]) else tag[0]

    text = _TAG.sub(rewrite, _CHOPPED_LINE.sub(r"\1", body))
    text = re.sub(r"&#?\w{2,8};", lambda entity: html.unescape(entity[0]), text)
    text = re.sub(r"[^\S\n]", " ", text.replace("\f", "\n<PAGE>\n").expandtabs())
    lines = [line.removeprefix("- ") if line.startswith("- -") else line for line in text.split("\n")]
    # Where lines are not wrapped, each is a paragraph.
    unwrapped = 2 * sum(len(line) for line in lines if len(line.strip()) > 200) > len(text)
    # Some tools strip a filing down to one line.
    return ("\n\n" if unwrapped else "\n").join(
        _RUN_ON_ITEM.sub("\n\n", " ".join(line.split())) if len(line) > min(20_000, len(text) / 2) else line
        for line in lines
    )

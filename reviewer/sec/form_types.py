"""The SEC's forms, grouped by where they describe the business."""

import re
from enum import Enum

_NAMES = (
    r"10\W?K\W?SB(?:40)?|10\W?KT?(?:\W?405)?|10\W?Q(?:SB)?|10\W?12[BG]|10\W?SB(?:12[BG])?|[24]0\W?F(?:R12[BG])?"
    r"|[SF]\W?(?:11|[134])|SB\W?[12]|(?:11|[168])-K|1-A|424B[1-8]"
)
COVER_FORM = rf"form\s{{1,9}}(?P<form>{_NAMES}|10)(?P<amended> ?/ ?A(?:-?\d)?|-A)?(?![\w-])"
FILE_NAME_FORM = re.compile(rf"(?:form[ -]?)?(?P<form>{_NAMES})(?P<amended>-?A)?", re.IGNORECASE)


class FormFamily(Enum):
    ANNUAL = r"10KT?(?:405)?|10KSB(?:40)?|1K"
    FOREIGN = r"20F(?:R12[BG])?"
    CANADIAN = r"40F(?:R12[BG])?"
    REGISTRATION = r"10(?:SB)?(?:12[BG])?"
    PROSPECTUS = r"[SF]1(?:MEF)?|S11(?:MEF)?|SB[12]|DRS|424B[14]|1A"


def family_of(form: str) -> FormFamily | None:
    bare = re.sub(r"\W", "", form.removesuffix("/A"))
    return next((family for family in FormFamily if re.fullmatch(family.value, bare)), None)


def spell_form(match: re.Match[str]) -> str:
    """The usual spelling of a form that was found on a cover or in a file name."""
    bare = re.sub(r"\W", "", match["form"].upper())
    form = re.sub(r"^(SB|[SF]|[124]0|11|[168](?=[KA]))(?=.)", r"\1-", bare)
    return form + ("/A" if match["amended"] else "")

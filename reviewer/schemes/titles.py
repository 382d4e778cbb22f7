"""The real names of well-known schemes."""

import re

from django import template

register = template.Library()

TITLES = {
    r"naics(\d{4})": "NAICS {}, North America",
    r"gics(\d{4})": "GICS {}, listed companies worldwide",
    r"sic1987": "SIC 1987, United States",
    r"nace(\d(?:\.\d)?)": "NACE Rev. {}, European Union",
    r"isic(\d(?:\.\d)?)": "ISIC Rev. {}, United Nations",
}
SHORT_NAMES = {"sic": "sic1987", "nace": "nace2", "isic": "isic4"}


@register.filter
def scheme_title(name: str) -> str:
    """``naics2022`` gives "NAICS 2022, North America". Any other scheme is known by its own name."""
    for pattern, title in TITLES.items():
        if match := re.fullmatch(pattern, SHORT_NAMES.get(name, name)):
            return title.format(*match.groups())
    return name

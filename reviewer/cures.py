"""A message's cure names the command line's options. Pages and the API have their own words for the same."""

import re

from django import template

register = template.Library()

# The option, then its name on a page and in the API.
_OPTIONS = [
    (r"--column (\w+)=NAME", r"“Column for \1” in the upload’s preview", r"column_\1"),
    (r"--column period=", "“None” in its list", "an empty column_period"),
    (r"--period, such as --period 2025|--period", "“One period for all”", "the field period"),
    (r"--skip-bad-rows", "“Import the good rows”", "skip_bad_rows"),
    (r"--encoding", "“Encoding”", "the field encoding"),
    (r"--from-scheme (\S+)", r"“Codes are in” set to \1", r"from_scheme set to \1"),
    (r"--rejects FILE", "The download", "The job's rejects/"),
    (r"run: deepia load_scheme \S+ --download", "download them below.", "have a worker download them."),
]


@register.filter
def for_pages(message: str) -> str:
    for option, field, _ in _OPTIONS:
        message = re.sub(option, field, message)
    return message


def for_the_api(message: str) -> str:
    for option, _, field in _OPTIONS:
        message = re.sub(option, field, message)
    return message

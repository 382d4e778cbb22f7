"""The large language model that gives second opinions."""

import os
import re
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

LLM_URL = os.environ.get("DEEPIA_LLM_URL", "").strip()
LLM_MODEL = os.environ.get("DEEPIA_LLM_MODEL", "").strip()
LLM_KEY = os.environ.get("DEEPIA_LLM_KEY", "").strip()
_timeout = os.environ.get("DEEPIA_LLM_TIMEOUT") or "60"

if LLM_URL and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", LLM_URL):
    raise ImproperlyConfigured(
        "DEEPIA_LLM_URL must be an address such as http://localhost:11434/v1. A key belongs in DEEPIA_LLM_KEY."
    )
if LLM_URL and not LLM_MODEL:
    raise ImproperlyConfigured("DEEPIA_LLM_URL is set, so DEEPIA_LLM_MODEL must name the model to ask.")
if not re.fullmatch(r"[!-~]*", LLM_KEY):
    raise ImproperlyConfigured("DEEPIA_LLM_KEY has a space, or a character that is not ASCII. Copy it again.")
if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]+)?", _timeout) or not float(_timeout):
    raise ImproperlyConfigured("DEEPIA_LLM_TIMEOUT must be a number of seconds, such as 60.")

LLM_TIMEOUT = float(_timeout)
LLM_HOST = urlsplit(LLM_URL).netloc

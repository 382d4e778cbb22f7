"""The settings of the API's libraries."""

import os
import re
from typing import Any

from django.core.exceptions import ImproperlyConfigured

_RATE = os.environ.get("DEEPIA_API_RATE") or "1200"
if not re.fullmatch(r"off|[1-9][0-9]{0,8}", _RATE):
    raise ImproperlyConfigured("DEEPIA_API_RATE must be a number of requests a minute, such as 1200, or off.")

_TOPICS = """projects schemes data firms suggestions queue decisions jobs batches policy models evaluations
periods members overview"""

API_APPS = ["drf_spectacular", "drf_spectacular_sidecar"]
REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["reviewer.api.access.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["reviewer.api.access.AudiencePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["reviewer.api.throttling.TokenThrottle"],
    "DEFAULT_THROTTLE_RATES": {"token": None if _RATE == "off" else f"{_RATE}/minute"},
    "DEFAULT_PARSER_CLASSES": ["reviewer.api.inputs.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "reviewer.api.schema.EndpointSchema",
    "EXCEPTION_HANDLER": "reviewer.api.errors.as_response",
    # The export has a parameter of this name.
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "DeepIA Reviewer API",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "DESCRIPTION": (
        "A token acts as its account, with that account's role in each project. Codes and ids are strings. "
        "A policy's rates and shares are percentages; scores and measured figures run from 0 to 1."
    ),
    "TAGS": [{"name": each} for each in _TOPICS.split()],
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATION_PARAMETERS": False,
    "PATH_CONVERTER_OVERRIDES": {"int": {"type": "string", "pattern": "^[0-9]+$"}},
    # Choices stay beside their fields, and need no names of their own.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
}

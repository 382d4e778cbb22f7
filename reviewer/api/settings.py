"""The settings of the API's libraries."""

from typing import Any

API_APPS = ["drf_spectacular", "drf_spectacular_sidecar"]
REST_FRAMEWORK: dict[str, Any] = {"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"}
SPECTACULAR_SETTINGS: dict[str, Any] = {"TITLE": "DeepIA Reviewer"}

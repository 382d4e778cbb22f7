"""Idempotency keys: a write that is sent again with the same key takes effect only once."""

import json
import re
from collections.abc import Callable
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone
from rest_framework.exceptions import APIException

from reviewer.api.access import ApiRequest
from reviewer.api.models import Receipt
from reviewer.core.errors import Refusal

HEADER = "Idempotency-Key"
KEY = r"^[!-~]{1,255}$"
KEPT = timedelta(hours=24)


class KeyReused(APIException):
    status_code = 422
    default_code = "key_reused"
    default_detail = f"This {HEADER} was used for a different request. Use a new key for each."


def run_once(request: ApiRequest, sent: Any, act: Callable[[], HttpResponse]) -> HttpResponse:
    """Run ``act`` or replay its saved response. If it fails, nothing is saved and the key can be used again."""
    key = request.headers.get(HEADER)
    if key is None:
        return act()
    if not re.fullmatch(KEY, key):
        raise Refusal(f"{HEADER}: Send 1 to 255 ASCII characters and no space, such as a UUID.")
    described = json.dumps([request.method, request.path, sent], sort_keys=True, default=_fingerprint_value)
    fingerprint = sha256(described.encode()).hexdigest()
    Receipt.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
    with transaction.atomic():
        # A concurrent request with the same key waits here, on the unique index, until this transaction ends.
        receipt, new = Receipt.objects.get_or_create(
            user=request.user, key=key, defaults={"fingerprint": fingerprint}
        )
        if new:
            response = act()
            receipt.status, receipt.location = response.status_code, response.get("Location", "")
            receipt.body = _without_password(response.text)
            receipt.save()
            return response
    if receipt.fingerprint != fingerprint:
        raise KeyReused
    headers = {"Idempotent-Replay": "true"} | ({"Location": receipt.location} if receipt.location else {})
    return HttpResponse(receipt.body, "application/json", receipt.status, headers=headers)


def _fingerprint_value(value: Any) -> Any:
    """Identify a file by its name and content, since a multipart form's boundary changes each time it is sent."""
    if not isinstance(value, UploadedFile):
        return str(value)
    digest = sha256()
    for chunk in value.chunks():
        digest.update(chunk)
    value.seek(0)
    return [value.name, digest.hexdigest()]


def _without_password(body: str) -> str:
    answer = json.loads(body or "{}")
    return json.dumps(answer | {"password": None}) if answer.get("password") else body

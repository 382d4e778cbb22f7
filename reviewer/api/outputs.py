"""Fields and serializers that the responses of several endpoints share."""

from typing import Any

from rest_framework import serializers

from reviewer.firms.models import Status


def text_or_null(source: str | None = None, help_text: str | None = None) -> serializers.CharField:
    """Null where any step of ``source`` is missing."""
    return serializers.CharField(source=source, allow_null=True, help_text=help_text)


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class IndustrySerializer(serializers.Serializer):
    code = serializers.CharField()
    title = serializers.CharField()


class TallySerializer(serializers.Serializer):
    """An accuracy, with the size of the sample that it was measured on."""

    firms = serializers.IntegerField()
    errors = serializers.IntegerField()
    accuracy = serializers.FloatField(allow_null=True)
    interval = serializers.ListField(child=serializers.FloatField(), help_text="The 95% interval: low, high.")


class CountsSerializer(serializers.Serializer):
    """Filings by status."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {status: serializers.IntegerField() for status in Status.values}

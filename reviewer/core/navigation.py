"""The tabs of a project's pages."""

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

register = template.Library()


@register.simple_tag(takes_context=True)
def tab(context: template.Context, name: str, label: str, section: str = "") -> SafeString:
    """A tab's link. It is marked as current on its own page, and on any page with ``/section`` in its path."""
    request = context["request"]
    address = reverse(name, args=[request.project.pk])
    current = request.path == address or (section and f"/{section}" in request.path)
    return format_html(
        '<a href="{}" aria-current="{}">{}</a>', address, "page" if current else "false", label
    )

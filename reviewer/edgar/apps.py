from typing import Any

from django.apps import AppConfig


class EdgarConfig(AppConfig):
    name = "reviewer.edgar"

    def ready(self) -> None:
        from reviewer.lifecycle.editions import moved

        moved.connect(_follow_the_project)


def _follow_the_project(*, old: Any, new: Any, **signal: Any) -> None:
    from reviewer.edgar.models import Feed, Registrant

    for model in (Feed, Registrant):
        model.objects.filter(project=old).update(project=new)

from django.apps import AppConfig


class QualityConfig(AppConfig):
    name = "reviewer.quality"

    def ready(self) -> None:
        # Earlier stages do not import this one, so it listens to them.
        from reviewer.coding.decisions import decided
        from reviewer.quality import watch
        from reviewer.scoring.batches import scored

        scored.connect(watch.after_scoring)
        decided.connect(watch.after_decision)

from django.apps import AppConfig


class QualityConfig(AppConfig):
    name = "reviewer.quality"

    def ready(self) -> None:
        # Earlier stages do not import this one, so it listens to them.
        from reviewer.coding.decisions import decided, deciding
        from reviewer.quality import counting, watch
        from reviewer.scoring.batches import scored

        scored.connect(watch.after_scoring)
        deciding.connect(counting.around_decision)
        decided.connect(watch.after_decision)

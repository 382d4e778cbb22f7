from django.apps import AppConfig


class QualityConfig(AppConfig):
    name = "reviewer.quality"

    def ready(self) -> None:
        # Earlier stages do not import this one, so it listens to them.
        from reviewer.coding.decisions import deciding
        from reviewer.quality import counting

        deciding.connect(counting.around_decision)

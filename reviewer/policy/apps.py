from django.apps import AppConfig


class PolicyConfig(AppConfig):
    name = "reviewer.policy"

    def ready(self) -> None:
        # Earlier stages do not import this one, so it listens to them.
        from reviewer.coding.decisions import decided
        from reviewer.policy import events
        from reviewer.scoring.batches import scored

        scored.connect(events.after_scoring)
        decided.connect(events.after_decision)

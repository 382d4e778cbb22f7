import pytest

from reviewer.policy.changes import set_policy
from reviewer.scoring.training import train
from tests.building import import_toy_firms
from tests.llm_mock import serve_chat

KEY = "sk-very-secret-key"


@pytest.fixture
def advised(project, settings):
    """A trained project that wants a second opinion on every firm, and has no server."""
    settings.LLM_MODEL = "sage"
    import_toy_firms(project, 70, "2020", coded=True)
    train(project=project)
    set_policy(project=project, second_opinion_share=100)
    return project


@pytest.fixture
def chat(settings):
    with serve_chat() as chat:
        settings.LLM_URL, settings.LLM_HOST, settings.LLM_KEY = chat.url, "the mock", KEY
        yield chat

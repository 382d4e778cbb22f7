import pytest

from tests.reviewer.sec.writing import as_html, as_text, cover, read, submission


@pytest.fixture(params=[as_text, as_html], ids=["text", "html"])
def typeset(request):
    return request.param


@pytest.fixture
def filed(typeset):
    """Reads a full submission of these paragraphs, once as text and once as HTML."""

    def file(paragraphs, form="10-K", exhibits=None, **header):
        attached = [(kind, typeset(exhibit)) for kind, exhibit in (exhibits or {}).items()]
        return read(submission(typeset([*cover(form), *paragraphs]), form, attached, **header))

    return file

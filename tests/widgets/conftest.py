import pytest
from ipywidgets.widgets.widget import _instances


@pytest.fixture
def live_widgets():
    return lambda: len(_instances)


@pytest.fixture(autouse=True)
def _close_widgets():
    before = set(_instances)
    yield
    for key in set(_instances) - before:
        if widget := _instances.get(key):
            widget.close()

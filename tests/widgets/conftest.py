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


@pytest.fixture(autouse=True)
def _comms_without_a_kernel(monkeypatch):
    """Before ipykernel 6.18, widgets get comms that send nothing outside a kernel."""
    monkeypatch.setattr("ipywidgets.comm.requires_ipykernel_shim", lambda: False)

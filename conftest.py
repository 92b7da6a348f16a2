"""Marks what the quick run leaves out. A slow test elsewhere carries the mark itself."""

from pathlib import Path

import pytest

SLOW_FOLDERS = [Path(__file__).parent / folder for folder in ("notebooks", "tests/browser", "tests/app")]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(map(item.path.is_relative_to, SLOW_FOLDERS)):
            item.add_marker(pytest.mark.slow)

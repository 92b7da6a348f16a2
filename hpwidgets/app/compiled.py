"""Compile each template once. Voila makes a new exporter, with a new Jinja environment, for every page."""

from typing import Any

from jinja2.bccache import Bucket, BytecodeCache
from nbconvert.preprocessors import Preprocessor


class _InMemory(BytecodeCache):
    """A bucket knows its source's checksum, so an edited template is compiled again."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_compiled = _InMemory()


class ReuseTemplates(Preprocessor):
    """A preprocessor only because that is the one configurable step that can reach its exporter."""

    def preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        exporter: Any = self.parent
        exporter.environment.bytecode_cache = _compiled
        return nb, resources

"""Run a lesson and write its page."""

from pathlib import Path

from tornado.web import HTTPError
from voila.tornado.handler import TornadoVoilaHandler

from hpwidgets.app.course import lesson_paths


class LessonHandler(TornadoVoilaHandler):
    async def get(self, path: str = "") -> None:
        if path not in {lesson.name for lesson in lesson_paths(Path(self.contents_manager.root_dir))}:
            raise HTTPError(404)
        await super().get(path)

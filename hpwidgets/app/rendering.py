"""Run a lesson and write its page."""

import asyncio
from pathlib import Path

from tornado.web import HTTPError
from voila.tornado.handler import TornadoVoilaHandler

from hpwidgets.app.course import lesson_paths

_GATHER_SECONDS = 0.005


class LessonHandler(TornadoVoilaHandler):
    _sending: asyncio.TimerHandle | None = None

    async def get(self, path: str = "") -> None:
        if not self.current_user:
            raise HTTPError(403)
        if path not in {lesson.name for lesson in lesson_paths(Path(self.contents_manager.root_dir))}:
            raise HTTPError(404)
        # Voila would send each of a page's hundreds of scraps by itself.
        try:
            async for html in self.get_generator(path=path):
                self.write(html)
                self._sending = self._sending or asyncio.get_running_loop().call_later(
                    _GATHER_SECONDS, self._pass_on
                )
        finally:
            if self._sending:
                self._sending.cancel()

    def _pass_on(self) -> None:
        self._sending = None
        self.flush()

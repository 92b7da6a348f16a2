"""Export a folder of lessons, each run in a process of its own."""

import multiprocessing
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

from hpwidgets.app.course import Lesson, read_lessons
from hpwidgets.app.handouts.folder import check_folder, remove_solutions, write_pages
from hpwidgets.app.handouts.pages import INDEX, course_pages, page_names


def export_course(lessons_folder: Path, target: Path, solutions: bool) -> list[str]:
    """Write the pages and their index, and return the names of the notebooks that failed."""
    lessons = read_lessons(lessons_folder)
    check_folder(target, [INDEX, *page_names(lessons).values()])
    bodies: dict[Lesson, str] = {}
    for count, lesson in enumerate(lessons, 1):
        print(f"[{count}/{len(lessons)}] {lesson.path.name}", flush=True)
        body, problems = _run_apart(lesson.path.resolve(), solutions)
        for problem in problems:
            print(f"{lesson.path.name}: {problem}", file=sys.stderr, flush=True)
        if body is not None:
            bodies[lesson] = body
    if bodies:
        write_pages(target, course_pages(lessons, bodies, solutions), solutions)
        for path in [] if solutions else remove_solutions(target):
            print(f"Removed {path}, which an earlier export wrote with solutions.")
        print(f"Wrote {len(bodies)} handout{'s' * (len(bodies) > 1)}. Open {target / INDEX}")
    return [lesson.path.name for lesson in lessons if lesson not in bodies]


def _run_apart(notebook: Path, solutions: bool) -> tuple[str | None, list[str]]:
    """The body of a lesson's page, or None if it failed, and what went wrong."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(notebook, solutions, sender))
    try:
        # The child inherits this, so that Ctrl-C is heard here alone, even while it starts.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        sender.close()
        return receiver.recv()
    except EOFError:
        process.join()
        return None, [f"not exported: its process ended early, with status {process.exitcode}"]
    finally:
        receiver.close()
        if process.pid and process.is_alive():
            _end_family(process.pid)
            process.join()


def _end_family(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        head = psutil.Process(pid)
        for member in (*head.children(recursive=True), head):
            with suppress(psutil.NoSuchProcess):
                member.kill()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _end_family(os.getpid())


def _work(notebook: Path, solutions: bool, sender: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        from hpwidgets.app.handouts.lesson import lesson_body

        sender.send(lesson_body(notebook, solutions))
    except Exception as error:
        cause = error if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
        sender.send((None, [f"not exported: {cause}"]))
    # Were it to leave now, any processes that the lesson has started could no longer be found.
    _end_with_parent()

"""A class arrives in one room within a minute, works for five minutes, and leaves."""

import asyncio
import contextlib
import random
import re
import tempfile
import time
from dataclasses import dataclass, field

import numpy as np
import psutil
from playwright.async_api import async_playwright

from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.benchmarks.report import Figure
from tests.benchmarks.students import BrowserStudent, LightStudent
from tests.browser.harness import Server, find_chromium, wait_until

LESSONS = [path.name for path in lesson_paths(shipped_folder())]
BROWSER_LESSONS = "01-nicholson-bailey", "03-hill", "04-phases"
PAUSE_SECONDS = 5, 10


@dataclass
class Record:
    waits: list = field(default_factory=list)
    moves: list = field(default_factory=list)
    faults: list = field(default_factory=list)
    megabytes: list = field(default_factory=list)
    working: int = 0
    kernels: int = 0


def memory(server):
    """Megabytes of the server and all its processes, with shared pages counted once."""
    total = 0
    for process in server.processes():
        with contextlib.suppress(psutil.Error):
            size = process.memory_full_info()
            total += getattr(size, "pss", size.uss)
    return total / 1e6


def join_code(server):
    return wait_until(lambda: re.search(r"Join code: (\S+)", server.log), "the code is printed")[1]


async def attend(student, code, delay, seconds, dice, record):
    await asyncio.sleep(delay)
    began = time.monotonic()
    await student.arrive(code)
    record.waits.append(time.monotonic() - began)
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        await asyncio.sleep(dice.uniform(*PAUSE_SECONDS))
        record.moves.append(await student.move())


async def watch_memory(server, record):
    while True:
        record.megabytes.append(await asyncio.to_thread(memory, server))
        await asyncio.sleep(10)


async def hold_class(server, size, arrival_seconds, working_seconds):
    dice, record, code = random.Random(0), Record(), join_code(server)
    async with async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=find_chromium(driver))
        # The teacher looks first, which shows what files a page needs.
        teacher = BrowserStudent(server, BROWSER_LESSONS[0], browser)
        await teacher.arrive(code)
        await teacher.leave()
        await asyncio.to_thread(wait_until, lambda: not server.kernels(), "the teacher has left")
        files = psutil.Process(server.process.pid).num_fds()

        students = [BrowserStudent(server, lesson, browser) for lesson in BROWSER_LESSONS]
        for number in range(size - len(students)):
            lesson = LESSONS[number % len(LESSONS)]
            students.append(LightStudent(server, lesson, teacher.assets, random.Random(number)))
        watching = asyncio.create_task(watch_memory(server, record))
        visits = [
            attend(student, code, dice.uniform(0, arrival_seconds), working_seconds, dice, record)
            for student in students
        ]
        ends = await asyncio.gather(*visits, return_exceptions=True)
        record.faults = [repr(end) for end in ends if end]
        present = [student for student, end in zip(students, ends, strict=True) if not end]
        record.working = sum([await student.has_own_working_page() for student in present])
        record.kernels = len(server.kernels())
        watching.cancel()
        await asyncio.gather(*(student.leave() for student in present))
        await browser.close()
    with contextlib.suppress(AssertionError):
        await asyncio.to_thread(wait_until, lambda: not server.kernels(), "every kernel is gone")
    await asyncio.sleep(15)
    return record, psutil.Process(server.process.pid).num_fds() - files


def measure(size=100, arrival_seconds=60, working_seconds=300):
    with tempfile.TemporaryDirectory() as home, Server.hpwidgets(home, "--host", "127.0.0.1") as server:
        record, files = asyncio.run(hold_class(server, size, arrival_seconds, working_seconds))
        after, kernels = memory(server), len(server.kernels())
    before, peak = record.megabytes[0], max(record.megabytes)
    moves = np.array(record.moves)

    detail = "; ".join([f"{record.kernels} kernels", *record.faults[:3]])
    yield Figure("Students with a working page of their own", record.working, "students", size, detail=detail)
    detail = f"longest {max(record.waits):.1f} s"
    yield Figure("Median wait for a page", np.median(record.waits), "s", at_most=10, detail=detail)
    detail = "{} moves; median {:.3f} s, 95% within {:.3f} s, longest {:.1f} s".format(
        len(moves), *np.percentile(moves, [50, 95, 100])
    )
    yield Figure("Moves answered within 0.5 s", 100 * np.mean(moves <= 0.5), "%", at_least=95, detail=detail)
    detail = f"proportional set size; {(peak - before) / size:.0f} MB for each student"
    yield Figure("Peak memory of the server", peak / 1000, "GB", at_most=4.5, detail=detail)
    yield Figure(
        "Memory still held after all have left", after - before, "MB", detail=f"over {before:.0f} MB"
    )
    yield Figure("Kernels left", kernels, "kernels", at_most=0)
    yield Figure("Files and sockets left open", files, "files", at_most=0)

"""What a page costs the server, beside an unmodified Voila that serves the same lessons."""

import asyncio
import compileall
import socket
import sys
import tempfile
from pathlib import Path

import hpwidgets
from hpwidgets.app.course import copy_lessons, lesson_paths, shipped_folder
from tests.benchmarks.lightpage import LightPage
from tests.benchmarks.report import Figure
from tests.browser.harness import Server, wait_until

AT_ONCE = 2


def stock_voila(home):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"
    return Server([sys.executable, "-m", "voila", "lessons", *options], home)


def cpu_seconds(server):
    """Of every process, and of those that have ended and been waited for."""
    return sum(sum(process.cpu_times()[:4]) for process in server.processes())


def megabytes(server):
    sizes = [process.memory_full_info() for process in server.processes()]
    return sum(getattr(size, "pss", size.uss) for size in sizes) / 1e6


async def come_to_rest(server):
    """Wait for work in the background, which is part of what a page costs."""
    before = -1
    while (now := cpu_seconds(server)) - before > 0.05:
        before = now
        await asyncio.sleep(1)


async def cost(server, lessons):
    """CPU seconds and megabytes: up to the first page, and then for each page that is opened and kept."""
    turns = asyncio.Semaphore(AT_ONCE)

    async def visit(lesson):
        async with turns:
            page = LightPage(server.url)
            await page.open(server.lesson_url(lesson))
            return page

    pages = [await visit(lessons[0])]
    await come_to_rest(server)
    first = cpu_seconds(server), megabytes(server)
    pages += await asyncio.gather(*map(visit, lessons))
    await come_to_rest(server)
    assert len(server.kernels()) == len(pages)
    return first, [
        (measure(server) - start) / len(lessons)
        for measure, start in zip((cpu_seconds, megabytes), first, strict=True)
    ]


def listening(server):
    port = int(server.url.rstrip("/").rpartition(":")[2])
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def measure():
    # Otherwise each of Voila's kernels might compile the package afresh.
    compileall.compile_dir(Path(hpwidgets.__file__).parent, quiet=1)
    costs = []
    with tempfile.TemporaryDirectory() as home:
        copy_lessons(shipped_folder(), Path(home, "lessons"))
        lessons = [path.name for path in lesson_paths(Path(home, "lessons"))]
        for start in (lambda home: Server.hpwidgets(home, "--lessons", "lessons"), stock_voila):
            with start(home) as server:
                wait_until(lambda: listening(server), "the server listens")
                costs.append(asyncio.run(cost(server, lessons)))
    (our_first, ours), (stock_first, stock) = costs
    for index, (name, unit, target) in enumerate([("CPU", "s", 0.35), ("memory", "MB", 0.45)]):
        detail = (
            f"{ours[index]:.3g} against {stock[index]:.3g} {unit}, the mean of {len(lessons)} lessons; "
            f"starting and one page took {our_first[index]:.3g} against {stock_first[index]:.3g} {unit}"
        )
        yield Figure(
            f"Server {name} for each page, against stock Voila",
            ours[index] / stock[index],
            at_most=target,
            detail=detail,
        )

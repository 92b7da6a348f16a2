"""A whole class opens lessons on one server at the same moment, each in a real browser page."""

import asyncio
import tempfile
import time
from statistics import median

import psutil
from playwright.async_api import async_playwright, expect

from tests.benchmarks.report import Figure
from tests.browser.harness import Server, find_chromium, wait_until

# Several students to a lesson, since it is they who could see each other's state.
LESSONS = "01-nicholson-bailey", "03-hill", "04-phases", "06-remedies", "07-behaviour"
PATIENCE_MS = 600_000


def memory(server):
    """Megabytes of the server and its kernels, with shared pages counted once."""
    sizes = [process.memory_full_info() for process in server.processes()]
    return sum(getattr(size, "pss", size.uss) for size in sizes) / 1e6


class Student:
    def __init__(self, number):
        self.lesson, self.own_r = LESSONS[number % len(LESSONS)], f"{2.01 + number / 100:.4g}"

    async def arrive(self, browser, server):
        began = time.monotonic()
        self.page = await (await browser.new_context(viewport={"width": 1280, "height": 800})).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        await self.page.goto(server.lesson_url(self.lesson))
        await self.page.locator(".hp-page:is([data-state=ready], [data-state=stopped])").wait_for()
        self.waited = time.monotonic() - began
        self.lab = self.page.locator(".hp-explorer").first
        self.box = self.lab.get_by_label("Value of r")

    async def work(self):
        """Type a value that no one else has, and see the kernel answer with a new plot."""
        if await self.page.locator(".hp-page").get_attribute("data-state") != "ready":
            return False
        await self.lab.get_by_role("button", name="Skip").click()
        line = self.lab.locator(".bqplot .line").first
        before = await line.get_attribute("d")
        await self.box.fill(f"{self.own_r}000")
        await self.box.press("Enter")
        await expect(line).not_to_have_attribute("d", before, timeout=PATIENCE_MS)
        return await self.page.locator(".hp-error:visible").count() == 0

    async def has_own_state(self):
        # The kernel wrote this text: it dropped the zeros that were typed.
        await self.page.wait_for_timeout(1000)
        return await self.box.input_value() == self.own_r


async def hold_class(server, size):
    students, before = [Student(number) for number in range(size)], memory(server)
    async with async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=find_chromium(driver))
        await asyncio.gather(*(student.arrive(browser, server) for student in students))
        working = await asyncio.gather(*(student.work() for student in students))
        private = await asyncio.gather(*(student.has_own_state() for student in students))
        kernels, during = len(server.kernels()), memory(server)
        await asyncio.gather(*(student.page.goto("about:blank") for student in students))
        await asyncio.to_thread(wait_until, lambda: not server.kernels(), "every kernel is gone")
        await browser.close()
    waits = [student.waited for student in students]
    return {
        "working": sum(working),
        "private": sum(private),
        "kernels": kernels,
        "each": (during - before) / size,
        "left": memory(server) - before,
        "waits": (median(waits), max(waits)),
    }


def measure(size=30):
    with tempfile.TemporaryDirectory() as home, Server.hpwidgets(home) as server:
        # The first visitor makes the server load its templates, which is not what a class leaves behind.
        asyncio.run(hold_class(server, 1))
        process = psutil.Process(server.process.pid)
        files = process.num_fds()
        found = asyncio.run(hold_class(server, size))
        time.sleep(2)
        files = process.num_fds() - files
    waits = "median wait {:.0f} s, longest {:.0f} s, with all the browsers on the same cores".format(
        *found["waits"]
    )
    yield Figure("Students with a working page", found["working"], "students", at_least=size, detail=waits)
    detail = f"{found['kernels']} kernels"
    yield Figure(
        "Students who see only their own state", found["private"], "students", at_least=size, detail=detail
    )
    yield Figure("Memory for each student", found["each"], "MB", detail="proportional set size")
    detail = f"of {size * found['each']:,.0f} MB; no kernel is left"
    yield Figure("Memory still held after all have left", found["left"], "MB", detail=detail)
    yield Figure("Files and sockets left open", files, "files", at_most=0)

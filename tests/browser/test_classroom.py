"""The class benchmark in small, which keeps its light clients speaking the real protocol."""

import asyncio
import random

from tests.benchmarks.classroom import join_code
from tests.benchmarks.students import LightStudent
from tests.browser.harness import Server, wait_until


def test_students_who_arrive_together_each_get_a_page_of_their_own(tmp_path):
    async def attend(server):
        students = [LightStudent(server, "03-hill", [], random.Random(seed)) for seed in range(6)]
        await asyncio.gather(*(student.arrive(join_code(server)) for student in students))
        await asyncio.gather(*(student.move() for student in students))
        assert all([await student.has_own_working_page() for student in students])
        assert len(server.kernels()) == len(students)
        await asyncio.gather(*(student.leave() for student in students))

    with Server.hpwidgets(tmp_path, "--host", "127.0.0.1") as server:
        asyncio.run(attend(server))
        wait_until(lambda: not server.kernels(), "every kernel is gone")

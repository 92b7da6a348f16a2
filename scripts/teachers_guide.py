"""Rewrite the lessons' part of docs/teaching.md from the notebooks themselves."""

import json
import re
from pathlib import Path

from hpwidgets.app.course import lesson_paths, shipped_folder
from tests.release.running import as_in_a_kernel, dashboards_of

PAGE = Path(__file__).parent.parent / "docs" / "teaching.md"
MARK = "<!-- What follows is written by scripts/teachers_guide.py. -->"


def plain(text: str) -> str:
    return " ".join(re.sub(r"\[\[([^\]|]+)(?:\|[^\]]+)?\]\]", r"\1", text).split())


def section(path: Path) -> str:
    about = json.loads(path.read_bytes())["metadata"]["hpwidgets"]
    lines = [f"### {int(path.name[:2])}. {about['title']}", ""]
    lines += [f"About {about['minutes']} minutes. **Needs:** {about['prerequisites']}", ""]
    lines += [f"**Aims:** {' '.join(about['aims'])}", ""]
    with dashboards_of(path) as dashboards:
        for lab in dashboards.values():
            if guess := lab.prediction:
                lines += [f"**Prediction:** {plain(guess.question)} *{plain(guess.outcome)}*", ""]
        lines += ["| Task | It asks | Students should see |", "| --- | --- | --- |"]
        for task in (task for lab in dashboards.values() if lab.guide for task in lab.guide.tasks):
            cells = (plain(text).replace("|", r"\|") for text in (task.title, task.ask, task.expect))
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join([*lines, ""])


def updated_page() -> str:
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    lessons = [path for path in lesson_paths(shipped_folder()) if path.name[0].isdigit()]
    return prose + "\n".join([MARK, "", *as_in_a_kernel(lambda: list(map(section, lessons)))])


if __name__ == "__main__":
    PAGE.write_text(updated_page(), encoding="utf-8")

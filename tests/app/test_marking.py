import csv
import shutil

import pytest

from hpwidgets.app.cli import main
from tests.browser.harness import write_notebook
from tests.keeping import CELLS, FIXTURES, hand_in


def answering(text, **more):
    return {"exercise:ratio": {"answers": {"Your answer": text}, "checked": True, **more}}


@pytest.mark.slow
def test_a_folder_is_marked_afresh_and_broken_files_do_not_stop_it(tmp_path, capsys):
    write_notebook(tmp_path / "kept.ipynb", "%config Completer.greedy = True", *CELLS, title="Kept")
    (folder := tmp_path / "in" / "group 2").mkdir(parents=True)
    shutil.copy(FIXTURES / "hand-in-v1.html", folder)
    files = {
        "z-early": hand_in(work=answering("9", solution_viewed=True)),
        "a-late": hand_in(name=" ann", date="2026-03-01T11:00:00Z", work=answering("2")),
        "renamed": hand_in(name="Bo", lesson="old.ipynb", work=answering("25")),
        "forged": hand_in(name="Cy", work=answering("3", solved=True)),
        "idle": hand_in(name="Di"),
        "unknown": hand_in(name="Ed", lesson="../kept.ipynb", title="Other"),
        "broken": hand_in()[:60],
    }
    for name, content in files.items():
        (folder.parent / f"{name}.html").write_bytes(content)
    (folder.parent / "marks.csv").write_text("My comments")

    assert main(["mark", str(folder.parent), "--lessons", str(tmp_path)]) == 0
    with (folder.parent / "marks-2.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["student"]: row for row in csv.DictReader(file)}
    columns = "right", "right without solution", "solutions viewed", "Q1 mark"
    assert {name: tuple(row[column] for column in columns) for name, row in rows.items()} == {
        "'=Zoë <i>": ("1", "1", "", "right"),
        " ann": ("1", "0", "Q1", "right"),
        "Bo": ("0", "0", "", "wrong"),
        "Cy": ("0", "0", "", "no longer fits"),
        "Di": ("0", "0", "", "not answered"),
        "Ed": ("", "", "", ""),
    }
    assert rows["'=Zoë <i>"]["task 1 note"] == "Steady it: <b>Calm</b> for $5 or $6\n'=1+1"
    listed = {line.partition(".html")[0] for line in capsys.readouterr().err.splitlines()}
    assert listed == {"broken", "z-early", "forged", "unknown"}
    assert (folder.parent / "marks.csv").read_text() == "My comments"


def test_a_folder_with_no_hand_in_is_an_error(tmp_path, capsys):
    (tmp_path / "essay.pdf").write_bytes(b"%PDF-")
    assert main(["mark", str(tmp_path)]) == 1
    assert "holds no hand-in" in capsys.readouterr().err
    assert not list(tmp_path.glob("*.csv"))

import io

import ipywidgets as w
import numpy as np
import openpyxl
import pytest

import hpwidgets as hp
from tests.widgets.helpers import find, marks, page_text

CAGES = b"site,cage,generation,hosts,parasitoids\n" + b"".join(
    f"{site},{cage},{time},{10 * number + time},{number + time}\n".encode()
    for number, (site, cage) in enumerate([(s, c) for s in ("north", "<b>south") for c in "AB"], 1)
    for time in range(4)
)


@pytest.fixture
def lab():
    lab = hp.FitLab(hp.May(), loss="log")
    yield lab
    lab.close()


def choose(lab, label, value):
    find(lab, w.Dropdown, label).value = value


def test_automatic_choices_are_stated_beside_a_preview(lab):
    lab.data.load("a.csv", b"year,rain,hosts,parasitoids\n2001,777,40,7\n2002,778,55,12\n2003,779,31,26\n")
    text = page_text(lab.data).replace("&#x27;", "'")
    for statement in "'hosts' as the hosts", "'year' as the generation", "<td>778</td>", "It was read as":
        assert statement in text


def test_rows_and_replicates_are_chosen_with_the_menus_that_the_message_names(lab):
    lab.data.load("cages.csv", CAGES)
    text = page_text(lab.data)
    assert "“Replicates by”" in text
    assert "“Only rows where”" in text
    assert "where=" not in text
    assert "hp." not in text
    choose(lab, "Replicates by", "site")
    choose(lab, "and by", "cage")
    assert list(lab.series) == ["north, A", "north, B", "<b>south, A", "<b>south, B"]
    assert len(lab.plot.to_frame()) == 16
    assert "<b>south" not in page_text(lab)
    choose(lab, "Replicates plotted", 3)
    assert [40, 41, 42, 43] in [mark.y.tolist() for mark in marks(lab.plot)]

    find(lab.data, w.Dropdown, "Replicate").value = "north, B"
    assert lab.series.hosts.tolist() == [20, 21, 22, 23]
    assert (lab.state.h0, lab.state.p0) == (20, 2)
    choose(lab, "Only rows where", "cage")
    assert list(lab.series) == ["north, A", "<b>south, A"]


def test_species_of_a_long_table_are_offered(lab):
    rows = "".join(f"{time},moth,{40 + time}\n{time},fly,{7 + time}\n" for time in range(4))
    lab.data.load("long.csv", f"week,species,count\n{rows}".encode())
    choose(lab, "Hosts", "moth")
    choose(lab, "Parasitoids", "fly")
    assert (lab.series.hosts[1], lab.series.parasitoids[1]) == (41, 8)


def test_the_share_parasitised_replaces_the_parasitoids_and_brings_its_method(lab):
    lab.data.load("a.csv", b"year,hosts,parasitoids,hit\n1,40,7,0.1\n2,55,12,0.2\n3,31,26,0.5\n")
    choose(lab, "Parasitoids", "parasitoids")
    choose(lab, "Share parasitised", "hit")
    assert np.isnan(lab.series.parasitoids).all()
    assert [0.1, 0.2, 0.5] in [mark.y.tolist() for mark in marks(lab.plot, 1)]
    assert find(lab, w.Dropdown, "Allow for").value == "state-space"
    assert "No other method" in page_text(lab.panel)


def test_a_file_is_still_there_after_an_example(lab):
    lab.data.load("mine.csv", b"hosts,parasitoids\n40,7\n55,12\n")
    mine = lab.series
    choose(lab, "Counts", "replicates")
    assert lab.example == "replicates"
    assert "not real data" in page_text(lab.data)
    find(lab, w.Dropdown, "Counts").label = "mine.csv"
    assert lab.series is mine
    assert "The file begins" in page_text(lab.data)


def test_another_sheet_can_be_chosen_after_one_that_is_empty(lab):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, hosts in ("one", 40), ("two", 90):
        sheet = book.create_sheet(title)
        for row in ("hosts", "parasitoids"), (hosts, 7), (55, 12):
            sheet.append(row)
    book.save(file)
    lab.data.load("book.xlsx", file.getvalue())
    choose(lab, "Sheet", "Sheet")
    assert "hp-error" in page_text(lab.data)
    assert (find(lab, w.Dropdown, "Sheet").value, lab.series.hosts[0]) == ("one", 40)
    choose(lab, "Sheet", "two")
    assert lab.series.hosts[0] == 90

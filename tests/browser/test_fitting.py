import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import hpwidgets as hp


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload counts").click()
    chooser.value.set_files(path)


def test_upload_choose_columns_and_fit(open_lesson, tmp_path):
    run = hp.simulate(hp.May(r=3.1, a=0.021, k=0.55), 200, 60, 14)
    book = openpyxl.Workbook()
    for row in [
        ["Year", "Moths", "Flies", "Rain"],
        *np.c_[1990 + run.generations, run.hosts, run.parasitoids, run.hosts**0.5].tolist(),
    ]:
        book.active.append(row)
    book.save(tmp_path / "field.xlsx")
    (tmp_path / "huge.csv").write_bytes(b"1,2\n" * 5_500_000)

    tab = open_lesson("09-fitting")
    page, data = tab.page, tab.page.locator(".hp-data")
    before = tab.drawing()
    assert tab.problems() == []
    upload(page, tmp_path / "huge.csv")
    expect(data.locator(".hp-error")).to_contain_text("too large")
    upload(page, tmp_path / "field.xlsx")
    expect(data.locator(".hp-error")).to_contain_text("Moths")
    assert tab.drawing() == before

    data.get_by_label("Hosts").select_option("Moths")
    data.get_by_label("Parasitoids").select_option("Flies")
    expect(data).to_contain_text("field.xlsx: generations 1990 to 2004")
    unfitted = tab.settle().drawing()
    assert unfitted != before
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator(".hp-fit-report")).to_contain_text("Converged")
    assert float(page.get_by_label("Value of k").input_value()) == pytest.approx(0.55, rel=1e-9)
    assert tab.settle().drawing() != unfitted
    assert tab.problems() == []

    page.set_viewport_size({"width": 390, "height": 800})
    cages = {"<img src=x>": (130, 20), "$a$": (40, 60)}
    rows = ["cage,week,hosts,% parasitised"]
    for cage, start in cages.items():
        hosts = hp.simulate(hp.May(r=3.1, a=0.021, k=0.55), *start, 12).hosts
        hit = 100 * (1 - hosts[1:] / (3.1 * hosts[:-1]))
        rows += [f"{cage},{week},{hosts[week]:.0f},{hit[week]:.0f}" for week in range(12)]
    (tmp_path / "cages.csv").write_text("\n".join(rows))
    upload(page, tmp_path / "cages.csv")
    expect(data.locator(".hp-error")).to_contain_text("“Replicates by”")
    data.get_by_label("Replicates by").select_option("cage")
    expect(data).to_contain_text("2 replicates")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator(".hp-fit-report")).to_contain_text("Error in the share")
    expect(page.locator(".hp-fit-panel .hp-judgement")).to_be_visible()
    expect(page.locator(".hp-fit-plot")).to_contain_text("<img src=x>")
    expect(data.locator(".hp-preview")).to_contain_text("$a$")
    assert (tab.settle().events, tab.overflow()) == ([], 0)

import numpy as np
import openpyxl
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
    expect(page.get_by_label("Value of k")).to_have_value("0.55")
    assert tab.settle().drawing() != unfitted
    assert tab.problems() == []

"""A workbook past a limit is refused at once, and long tables take time in proportion."""

import io
import time
import zipfile

import openpyxl

import hpwidgets as hp
from tests.benchmarks.report import Figure


def workbook(rows, columns, placed=True):
    """So many rows with a number in each of these columns. Writing them with openpyxl would take minutes."""
    empty, file = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(empty)
    cells = "".join(f'<c r="{c}@"><v>1</v></c>' if placed else "<c><v>1</v></c>" for c in columns)
    data = "".join(f'<row r="@">{cells}</row>'.replace("@", str(row + 1)) for row in range(rows))
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, True, 1) as target,
    ):
        for name in source.namelist():
            xml = source.read(name).decode().replace("<sheetData></sheetData>", "<sheetData/>")
            xml = xml.replace("<sheetData />", "<sheetData/>")
            target.writestr(name, xml.replace("<sheetData/>", f"<sheetData>{data}</sheetData>"))
    return file.getvalue()


def seconds_to_refuse(content):
    start = time.process_time()
    try:
        hp.read_series(content)
    except ValueError as error:
        if "size limit" in str(error):
            return time.process_time() - start
        raise
    raise AssertionError("The workbook was read.")


def seconds_to_read(cages):
    rows = (f"c{cage},{t},{t + cage},{t * 2}" for cage in range(cages) for t in range(20))
    content = "\n".join(["cage,generation,hosts,parasitoids", *rows]).encode()
    start = time.process_time()
    assert len(hp.read_replicates(content, by="cage")) == cages
    return time.process_time() - start


def measure():
    wide = [openpyxl.utils.get_column_letter(column + 1) for column in range(600)]
    for work, shape in {
        "3,100,000 cells": (155_000, wide[:20]),
        "3,100,000 cells that do not state their place": (155_000, wide[:20], False),
        "800,000 rows that reach column D": (800_000, "AD"),
        "1,100,000 rows": (1_100_000, "A"),
        "600 columns": (4_000, wide),
    }.items():
        yield Figure(f"Refusing a workbook of {work}", seconds_to_refuse(workbook(*shape)), "s", at_most=2)
    yield Figure("Reading ten times the replicates", seconds_to_read(2000) / seconds_to_read(200), at_most=11)

"""Headers as R, NumPy, pandas and people write them line up with their rows, or the reader asks."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import hpwidgets as hp
from hpwidgets.io.tables.reader import ChoiceNeeded, read_table

YEARS, HOSTS, PARASITOIDS = [2001, 2002, 2003, 2004], [40, 55, 31, 17], [7, 12, 26, 19]
FRAME = pd.DataFrame({"year": YEARS, "hosts": HOSTS, "parasitoids": PARASITOIDS})
BURNETT = Path(__file__).parents[4] / "shared" / "data" / "burnett.csv"


def table(header, row):
    """``row`` is a pattern for the row's number i, year y, hosts h, parasitoids p and something else, x."""
    values = zip(range(1, 5), YEARS, HOSTS, PARASITOIDS, [21, 25, 20, 23], strict=True)
    return "\n".join(
        [header, *(row.format(i=i, y=y, h=h, p=p, x=x) for i, y, h, p, x in values), ""]
    ).encode()


def assert_right(series, generations=YEARS):
    assert_array_equal(series.to_frame().T, [generations, HOSTS, PARASITOIDS])


RIGHT = [
    ('"year" "hosts" "parasitoids"', '"{i}" {y} {h} {p}'),
    ('"year","hosts","parasitoids"', '"{i}",{y},{h},{p}'),
    ('"hosts"\t"parasitoids"\t"year"', '"{x}"\t{h}\t{p}\t{y}'),
    ('"site" "year" "hosts" "parasitoids"', '"{x}" "north field" {y} {h} {p}'),
    ('"year" "hosts" "parasitoids"', '"visit {i}" {y} {h} {p}'),
    ("generation\thosts\tparasitoids", "{i}\t{y}\t{h}\t{p}"),
    ("generation;hosts;parasitoids", "{x};{y};{h},0;{p},0"),
    ("hosts parasitoids", "{y} {h} {p}"),
    ('"","year","hosts","parasitoids"', '"{i}",{y},{h},{p}'),
    ("year\thosts\tparasitoids", "{y}\t{h}\t{p}\t{x}"),
    ("year,hosts,parasitoids", "{y},{h},{p},"),
    ("year hosts parasitoids", "{y} {h} {p} wet"),
    ("# year hosts parasitoids", "{y} {h} {p}"),
    ("#year\tparasitoids\thosts", "{y}\t{p}\t{h}"),
    ("# year parasitoids hosts", "{y},{p},{h}"),
    ("# year, parasitoids, hosts", "{y} {p} {h}"),
    ('# The "big cage, 3, 4\n# Columns: year P H\n# ----', "{y} {p} {h}"),
    ("# year P H\n# (yr) (n) (n)", "{y} {p} {h}"),
    ("My counts\n# year P H", "{y} {p} {h}"),
    ("# hosts and parasitoids", "{y} {h} {p}"),
    ("# Host parasitoid data", "{y},{h},{p}"),
    ("Hosts and parasitoids", "{y} {h} {p}"),
    ("Hosts and parasitoids\n# P H", "{y} {p} {h}"),
    ("Year,Hosts,P,Adults", "{y},{h},{p},{x}"),
    ('"year"\t"H"\t"P"\t', '"{i}"\t{y}\t{h}\t{p}\t'),
    ("year;H;P;", "{i};{y};{h};{p};"),
    ("year,H,P", '"{y}",{h},{p},'),
    ("# made up data", "{y},{h},{p}"),
    ("# 1 2 3\nyear H P", "{y} {h} {p} # counted 2 times"),
    ("year,H,P\n#2000,1,2", "{y},{h},{p} # checked"),
    ("#,year,# hosts,# parasitoids", "{i},{y},{h},{p}"),
    ("# parasitoids,# hosts,year", "{p},{h},{y}"),
    ("cage,year,H,P", "#1,{y},{h},{p}"),
    ("year parasitoids hosts", "{y}\t{p}\t{h}"),
    ("Year Hosts (m2) Parasitoids (m2) Temp", "{y} {h} {p} {x}"),
    ("Year Hosts (per sq m) Wasps [n] Temp (C)", "{y} {h} {p} {x}"),
    ("Year Hosts per leaf Wasps per leaf Rain", "{y} {h} {p} {x}"),
    ("Year Host density Parasitoid density Temp", "{y} {h} {p} {x}"),
    ("Time step No. of wasps Number of hosts", "{y} {p} {h}"),
    ("Year  Air temp  Hosts  Wasps", "{y} {x} {h} {p}"),
    ("Year Hosts Parasitoids Air temp", "{y} {h} {p} {x}"),
    ("Year Hosts Parasitoids Notes", "{y} {h} {p}"),
    ("# Year Host count Wasp count", "{y} {h} {p}"),
    ("Year,Hosts (adults, live),Wasps,Temp", "{y},{h},{p},{x}"),
    ("Site,Years,H,P", "a,{y},{h},{p}"),
    ("Date,Weeks,H,P", "2020-06-0{i},{y},{h},{p}"),
    ("T,Days,H,P", "{x},{y},{h},{p}"),
    ("year,hosts,wasps,n", "{y},{h},{p},{x}"),
    ("year,N,wasps,temp", "{y},{h},{p},{x}"),
    ("year,N,P,lambda", "{y},{h},{p},{x}"),
    ("year,H,P,pred", "{y},{h},{p},{x}"),
    ("prey_time,prey_pop,pred_time,pred_pop", "{y},{h},{y},{p}"),
]


@pytest.mark.parametrize(("header", "row"), RIGHT)
def test_read_right(header, row):
    assert_right(hp.read_series(table(header, row)))


DOUBTFUL = [
    ("Year Winter moth Wasps Air temp", "{y} {h} {p} {x}", "line up"),
    ("Year Whitefly hosts Wasps Temp Rain", "{y} {h} {p} {x} {x}", "line up"),
    ("Year Air temp Hosts Total Parasitoids", "{y} {x} {h} {x} {p}", "line up"),
    ("site\thosts\tparasitoids", "s{i}\t{x}\t{h}\t{p}", "line up"),
    ("hosts\tparasitoids", "{x}\t{h}\t{p}", "line up"),
    ("site year hosts parasitoids", "north field {y} {h} {p}", "line up"),
    ("Year\t\tHosts\tParasitoids\tTemp", "{y}\t{h}\t{p}\t{x}", "line up"),
    ("# parasitoids then hosts", "{p} {h}", "line up"),
    ("# hosts parasitoids counts", "{y} {h} {p}", "could be the generation"),
    ("Host parasitoid counts", "{i} {h} {p}", "could be the generation"),
    ("year,larvae,wasps,n", "{y},{h},{p},{x}", "'n', 'larvae'"),
    ("year,Operophtera,wasps,N", "{y},{h},{p},{x}", "'N', 'Operophtera'"),
    ("year,hosts,Cyzenis,p", "{y},{h},{p},0.{x}", "'p', 'Cyzenis'"),
    ("year,hosts,wasps emerged,% parasitism", "{y},{h},{p},{x}", "plainly the parasitoids"),
    ("year,n,% parasitism", "{y},{x},{p}", "size of a sample"),
    ("prey_time,prey,pred_time,pred", "{y},{h},{i},{p}", "generation could be"),
]


@pytest.mark.parametrize(("header", "row", "cause"), DOUBTFUL)
def test_doubt_is_a_question(header, row, cause):
    with pytest.raises(ChoiceNeeded, match=cause):
        hp.read_series(table(header, row))


def test_the_question_about_a_header_can_be_answered():
    parsed = read_table(table(*DOUBTFUL[0][:2]))
    assert parsed.preview(1) == ([f"Column {c}" for c in "ABCD"], [["2001", "40", "7", "21"]])
    assert_right(parsed.series("Column B", 2))


@pytest.mark.parametrize(
    "comment", ["# hosts and parasitoids, cage 2\n# made up", "# Typed 3 March 2020, 9:15"]
)
@pytest.mark.parametrize("separator", [" ", ", ", "\t", ";"])
def test_a_comment_is_not_the_header(comment, separator):
    header, row = (text.replace(" ", separator) for text in ("year fly moth", "{y} {p}.0 {h}.0"))
    assert_right(hp.read_series(table(f"{comment}\n{header}", row), hosts="moth", parasitoids="fly"))


@pytest.mark.parametrize("delimiter", " ,\t;")
@pytest.mark.parametrize("fmt", ["%.18e", "%d", "%8.2f"])
def test_savetxt(delimiter, fmt):
    file, header = io.StringIO(), "Cage 2\n" + delimiter.join(["parasitoids", "hosts", "year"])
    np.savetxt(file, FRAME.iloc[:, ::-1], fmt, delimiter, header=header, footer="3 visits in 2 days")
    assert_right(hp.read_series(file.getvalue().encode()))


@pytest.mark.parametrize("frame", [FRAME, FRAME.set_index("year"), FRAME.set_index("year").rename_axis(None)])
def test_pandas(frame):
    for text in frame.to_csv(), frame.to_csv(index_label=False), frame.to_string(), frame.to_csv(sep="\t"):
        assert_right(hp.read_series(text.encode()))
    assert_right(hp.read_series(frame))
    assert_right(hp.Series(frame))


def test_a_blank_between_spaces_is_placed_or_refused():
    for text in "t H P\n1 40 7\n2  12\n3 31 26", "t   H   P\n1  40   7\n2      12\n3  31  26":
        assert_array_equal(hp.read_series(text.encode()).to_frame().iloc[1], [2, np.nan, 12])
    with pytest.raises(ValueError, match=r"Row 3 has 2 cells.*NA"):
        hp.read_series(b"t H P\n1 40 7\n2 12\n3 31 26")


def test_a_gap_is_never_closed_in_silence():
    rows = "\n1,1,40,7\n2,2,55,12\n3,4,31,26\n4,5,17,19"
    assert_array_equal(hp.read_series(f",Weeks,H,P{rows}".encode()).hosts, [40, 55, np.nan, 31, 17])
    with pytest.raises(ChoiceNeeded, match="'Woche' could be the generation"):
        hp.read_series(f",Woche,H,P{rows}".encode())


def test_only_automatic_choices_are_noted():
    assert hp.read_series(table("Year,H,Wasps", "{y},{h},{p}"), hosts="H").notes == (
        "Chosen for you: 'Wasps' as the parasitoids, 'Year' as the generation.",
    )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("% parasitism", "{p}"),
        ("Parasitism", "{p}"),
        ("parasitism_rate", "0.{p:02}"),
        ("Parasitoids (proportion)", "0.{p:02}"),
        ("Wasps (%)", "{p}"),
        ("Parasitoids", "{p} %"),
        ("PercentageOfHostsParasitized", "{p}"),
        ("prop. attacked", "0.{p:02}"),
        ("Parasitoids\n,(n),(%)", "{p}"),
    ],
)
def test_shares_are_never_counts(header, cell):
    content = table(f"Year,Hosts,{header}", "{y},{h}," + cell)
    for options in {}, {"parasitoids": 2}, {"parasitism": 2}:
        series = hp.read_series(content, **options)
        assert series.parasitism.tolist() == [0.07, 0.12, 0.26, 0.19]
        assert np.isnan(series.parasitoids).all()


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("% parasitism", "0.1 0.5 0.2", "percentages or shares"),
        ("parasitism", "0.1 1.5 0.2", "percentages or shares.*row 3"),
        ("parasitism", "10% 0.5 20%", "row 3"),
        ("% parasitism", "10 150 20", "row 3.*over 100"),
        ("proportion parasitised", "10 15 20", "over 1"),
        ("% hyperparasitism", "10 15 20", "ambiguous"),
        ("Parasitised", "10 15 20", "ambiguous"),
    ],
)
def test_doubtful_shares(header, cells, message):
    with pytest.raises(ValueError, match=message):
        hp.read_series("\n40,".join([f"Hosts,{header}", *cells.split()]).encode())


def test_counts_come_before_shares_unless_both_are_named():
    content = table("Year,H,P,% parasitism", "{y},{h},{p},{x}")
    assert_right(hp.read_series(content))
    both = hp.read_series(content, parasitoids="P", parasitism="% parasitism")
    assert (both.parasitoids[0], both.parasitism[0]) == (7, 0.21)


@pytest.mark.slow
@pytest.mark.skipif(not BURNETT.exists(), reason="../shared/data is absent")
@pytest.mark.parametrize(("separator", "label"), [(" ", '"{}"'), ("\t", '"{}"'), ("\t", "{}")])
def test_burnett_as_r_writes_it(separator, label):
    header, *rows = BURNETT.read_text().replace(",", separator).splitlines()
    text = "\n".join([header, *(label.format(i) + separator + row for i, row in enumerate(rows, 1))])
    series = hp.read_series(text.encode(), "NumberofHostsUnparasitized", "NumberofHostsParasitized")
    found = hp.fit(hp.NicholsonBailey(), series, vary=["r", "a"], tie={"c": "r"}, restarts=1)
    assert found.model.r == pytest.approx(2.168, abs=5e-4)

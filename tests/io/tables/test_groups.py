"""Long tables and replicates."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import hpwidgets as hp
from hpwidgets.io.tables.reader import ChoiceNeeded, read_table

A = [[1, 40, 7], [2, 55, 12], [3, 31, 26], [4, 17, 19]]
B = [[1, 38, 6], [2, 61, 10], [3, 29, 30], [4, 15, 22]]
WIDE = pd.DataFrame(
    [[cage, *row] for cage, rows in (("A", A), ("B", B)) for row in rows],
    columns=["cage", "generation", "hosts", "parasitoids"],
)
LONG = WIDE.melt(["cage", "generation"], var_name="species", value_name="count")
NAMED = LONG.replace({"hosts": "Moth", "parasitoids": "Fly"})
DATA = Path(__file__).parents[4] / "shared" / "data"
MENUS = {"hosts": "Hosts", "parasitoids": "Parasitoids", "generation": "Generation", "where": "Rows"}
real = pytest.mark.skipif(not DATA.exists(), reason="../shared/data is absent")


def csv(frame):
    return frame.to_csv(index=False).encode()


def question(source, reader=hp.read_series, **options):
    with pytest.raises(ChoiceNeeded) as asked:
        reader(source, **options)
    assert "generation=False" not in str(asked.value)
    assert "=" not in asked.value.for_page(MENUS)
    return asked.value


@pytest.mark.parametrize("form", [csv, lambda frame: frame, lambda frame: frame.to_csv(sep=";").encode()])
@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (WIDE, {}),
        (WIDE.sample(frac=1, random_state=1), {}),
        (LONG, {}),
        (LONG.sample(frac=1, random_state=1).assign(temp=20), {}),
        (LONG.rename(columns={"species": "what", "count": "n"}), {}),
        (NAMED, {"hosts": "moth", "parasitoids": "Fly"}),
        (NAMED.rename(columns={"species": "Art", "count": "Tiere"}), {"hosts": "Moth", "parasitoids": "Fly"}),
    ],
)
def test_replicates(form, frame, options):
    cages = hp.read_replicates(form(frame), by="cage", **options)
    assert {cage: series.to_frame().values.tolist() for cage, series in cages.items()} == {"A": A, "B": B}
    assert_array_equal(hp.read_series(form(frame), where={"Cage": "b"}, **options).to_frame(), B)
    asked = question(form(frame), **options)
    assert (asked.choices, asked.columns) == (("where", "by"), ["cage"])
    assert asked.for_page(MENUS).endswith("Pick one with the “Rows” menu.")


def test_what_a_page_needs():
    table = read_table(csv(NAMED))
    assert (table.species, table.grouping_columns(), table.levels("cage")) == (
        ["Moth", "Fly"],
        ["cage"],
        ["A", "B"],
    )
    assert table.preview(1) == (["cage", "generation", "species", "count"], [["A", "1", "Moth", "40"]])
    assert question(csv(NAMED)).for_page(MENUS).endswith("in the “Hosts” and “Parasitoids” menus.")
    assert list(read_table(csv(LONG)).guess().values()) == ["hosts", "parasitoids", None, "generation"]
    assert read_table(csv(WIDE)).species == []


def test_a_wide_table_may_have_a_column_of_species():
    content = csv(WIDE.set_axis(["species", "year", "moth", "fly"], axis=1))
    assert read_table(content).species == []
    assert_array_equal(
        hp.read_replicates(content, "species", hosts="moth", parasitoids="fly")["B"].to_frame(), B
    )


def test_numbered_replicates_and_several_columns():
    both = pd.concat([WIDE.assign(pen=1), WIDE.assign(pen=2, hosts=WIDE.hosts + 1)])
    assert question(csv(both), hp.read_replicates, by="cage").columns == ["pen"]
    assert hp.read_replicates(csv(both), ["cage", "pen"])["B", "2"].hosts[0] == 39
    assert hp.read_series(both, where={"pen": 2.0, "cage": ["A"]}).hosts[0] == 41
    assert "'A', 'B'" in str(question(both, where={"cage": "C"}))


def test_replicates_without_generations_are_not_joined():
    content = WIDE.drop(columns="generation").to_csv().encode()
    assert question(content).columns == ["cage"]
    assert hp.read_replicates(content, "cage")["B"].generations.tolist() == [0, 1, 2, 3]
    assert "joined" in hp.read_series(content, generation=False).notes[-1]


def test_totals_are_no_replicate_and_unnamed_rows_are_not_lost():
    assert list(hp.read_replicates(csv(WIDE) + b"Total,,286,132\n", "cage")) == ["A", "B"]
    with pytest.raises(ValueError, match="Row 3 has nothing in column 'cage'"):
        hp.read_replicates(csv(WIDE).replace(b"A,2", b",2"), "cage")


def test_a_total_of_the_generations_is_no_generation():
    assert_array_equal(hp.read_series(csv(WIDE[:4]) + b"Total,10,143,64").to_frame(), A)


def test_a_site_may_be_called_like_a_summary():
    content = csv(WIDE.replace({"B": "SE"}).sort_values(["generation", "cage"]))
    assert_array_equal(hp.read_series(content, where={"cage": "SE"}).to_frame(), B)
    assert_array_equal(hp.read_replicates(content, "cage")["SE"].to_frame(), B)


def test_capitals_make_no_new_species():
    content = csv(LONG).replace(b"2,hosts", b"2,Hosts")
    assert_array_equal(hp.read_series(content, where={"cage": "A"}).to_frame(), A)


def test_an_absent_row_of_a_long_table_is_missing():
    series = hp.read_series(LONG.drop(index=9), where={"cage": "A"})
    assert_array_equal(series.parasitoids, [7, np.nan, 26, 19])
    assert "parasitoids have no row for generation 2" in repr(series)


def test_a_long_table_with_two_counts_or_with_shares():
    two = LONG.assign(density=LONG["count"] / 2)
    assert question(two, where={"cage": "A"}).choices == ("count",)
    assert hp.read_series(two, where={"cage": "A"}, count="density").hosts[0] == 20
    shares = LONG.replace({"parasitoids": "% parasitism"})
    assert hp.read_series(shares, where={"cage": "A"}).parasitism[0] == 0.07


@pytest.mark.parametrize(
    "text", ["t,H,P\n1,1,2\n1,3,4", "t,H,P\n0.5,1,2\n0.5,3,4", "Date,H,P\n2001-05-01,1,2\n2001-06-01,3,4"]
)
def test_repeats_are_never_told_to_join(text):
    with pytest.raises(ValueError, match=r"repeated|same one") as error:
        hp.read_series(text.encode())
    assert "consecutive" not in str(error.value)


@real
@pytest.mark.slow
def test_real_files():
    assert question(DATA / "huffaker.csv").columns == ["Treatment", "Figure"]
    mites = pd.read_csv(DATA / "huffaker.csv")
    for treatment, series in hp.read_replicates(DATA / "huffaker.csv", "Treatment").items():
        expected = mites[mites.Treatment == treatment].pivot(
            index="Weeks", columns="Species", values="Individuals"
        )
        assert_array_equal(series.to_frame(), expected.iloc[:, ::-1].reset_index())
    assert_array_equal(
        hp.read_series(DATA / "utida.csv").to_frame(), pd.read_csv(DATA / "utida.csv").iloc[:, [0, 1, 3]]
    )
    path, columns = DATA / "barbour.csv", {"hosts": "LYER", "parasitoids": "Mummy_Ptoids"}
    assert question(path, **columns).columns[0] == "Cage"
    assert question(path, hp.read_replicates, by="Cage", **columns).columns[0] == "Counter"
    cages = hp.read_replicates(path, "Cage", where={"Counter": "DTV"}, **columns)
    assert len(cages) == 60
    for cage, rows in pd.read_csv(path).query("Counter == 'DTV'").groupby("Cage"):
        assert_array_equal(cages[str(cage)].to_frame().set_index("generation").hosts[rows.Week], rows.LYER)

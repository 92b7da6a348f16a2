"""A series from arrays and DataFrames."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import hpwidgets as hp

NAN = np.nan


def test_what_was_not_recorded_is_nan():
    counts, shares = hp.Series([4, 5], [1, 2]), hp.Series([4, 5], None, [1, 3], parasitism=[0.25, 1])
    assert_array_equal(counts.parasitism, [NAN, NAN])
    assert list(counts.to_frame()) == ["generation", "hosts", "parasitoids"]
    assert_array_equal(shares.to_frame(), [[1, 4, NAN, 0.25], [2, NAN, NAN, NAN], [3, 5, NAN, 1]])
    assert "2 missing values" in repr(shares)


@pytest.mark.parametrize(
    "hosts",
    [
        np.ma.masked_equal([4, -999, 6], -999),
        pd.Series([4, None, 6], dtype="Int64"),
        pd.Series([4, pd.NA, 6]),
        [4, pd.NA, 6],
        [4, None, 6],
    ],
)
def test_masks_and_na_are_missing(hosts):
    assert_array_equal(hp.Series(hosts, [1, 2, 3]).hosts, [4, NAN, 6])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs the parasitoids"),
        ({"parasitism": [10, 20]}, "by 100"),
        ({"parasitism": [1]}, "one length"),
    ],
)
def test_faults(options, message):
    with pytest.raises(ValueError, match=message):
        hp.Series([4, 5], **options)


def test_a_series_comes_back_from_its_frame():
    for series in hp.Series([4, 5], [1, 2], [7, 9]), hp.Series([4, 5], parasitism=[0.1, 0.2]):
        assert_array_equal(hp.Series(series.to_frame()).to_frame(), series.to_frame())


def test_a_frame_with_gaps_and_percentages():
    frame = pd.DataFrame(
        {"Hosts": pd.array([4, None, 6], "Int64"), "% parasitism": [10, 20, pd.NA], "Year": [1, 2, 4]}
    )
    for series in hp.Series(frame), hp.read_series(frame):
        assert_array_equal([series.hosts, series.parasitism], [[4, NAN, NAN, 6], [0.1, 0.2, NAN, NAN]])
        assert_array_equal(hp.read_series(series.to_frame()).to_frame(), series.to_frame())


@pytest.mark.parametrize(
    "names", ["larvae wasps n", "moth fly year", "hosts wasps Woche", "hosts wasps cage"]
)
def test_a_frame_in_doubt_goes_to_the_reader(names):
    with pytest.raises(ValueError, match="read_series"):
        hp.Series(pd.DataFrame([[40, 7, 1], [55, 12, 2], [31, 26, 4]], columns=names.split()))

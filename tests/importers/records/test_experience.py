import gzip

import pandas as pd
import pytest

import mortgui as mg
from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import Pasted, read_records

FIRST, SECOND = "1950-03-14;M;2015-01-01", "1948-05-20;F;2016-01-01"


def experience(text, **corrections):
    return read_records("experience", Pasted(text.replace("|", "\n")), **{"end": "2020-12-31"} | corrections)


def texts(records, name):
    return records.columns[name].astype(str).tolist()


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("End;Died", "2018-06-01;1", ";0"),
        ("End date;Died?", "1 June 2018;Y", "31/12/9999;N"),
        ("Date left;Reason", "43252;Died in service", ";"),
        ("Exit;Status", "20180601;Deceased", ";In force"),
        ("Date of death", "01-Jun-2018", ""),
        ("Died", "2018-06-01 00:00:00", "NULL"),
        ("Exit;Date of death", "2018-07-15;2018-06-01", ";"),
        ("End;Cause of death", "2018-06-01;Stroke", ";"),
        ("End;Censored", "2018-06-01;0", ";1"),
        ("Austritt;Abgangsgrund", "1. Juni 2018;Tod", ";"),
        ("Date de sortie;Motif de sortie", "1er juin 2018;Décès", ";"),
    ],
)
def test_a_death_as_a_flag_a_reason_or_a_date(headings, first, second):
    records = experience(f"DOB;Sex;Start;{headings}|{FIRST};{first}|{SECOND};{second}")
    assert (texts(records, "end"), records.columns["died"].tolist()) == (["2018-06-01", "NaT"], [1, 0])
    assert not doubts(records.notes)


def test_codes_for_a_reason_are_asked_for():
    text = f"DOB;Sex;Start;End;Reason|{FIRST};2018-06-01;D|{SECOND};2019-01-01;W"
    with pytest.raises(InputError, match=r"E2.*as in D=dead"):
        experience(text)
    assert experience(text, codes="D=dead, W=withdrawn").columns["died"].tolist() == [1, 0]


def test_impossible_duplicated_and_overlapping_records_are_listed_by_row():
    rows = [
        f"1;{FIRST};2018-06-01;1;10",
        f"1;{FIRST};2018-06-01;1;10",
        f"1;{FIRST};2018-06-01;1;7",
        f"2;{SECOND};2017-06-01;0;5",
        "2;1948-05-20;F;2017-01-01;2019-01-01;1;5",
        "2;1948-05-20;F;2016-03-01;2016-04-01;0;5",
        "2;1948-05-20;F;2020-01-01;;0;5",
        f"3;{SECOND};2015-01-01;0;1",
        f"4;{SECOND};;1;1",
        f"5;{SECOND};31/02/2019;0;1",
        "6;2017-01-01;F;2016-01-01;;0;1",
    ]
    records = experience("|".join(["ID;DOB;Sex;Start;End;Died;Pension", *rows]))
    assert texts(records, "start") == ["2015-01-01", "2016-01-01", "2017-06-02"]
    assert (records.columns["amount"].tolist(), records.columns["died"].tolist()) == ([17, 5, 5], [1, 0, 1])
    said = {note.partition(":")[0].removeprefix("Check "): note for note in doubts(records.notes)}
    faults = {
        "row 3": "duplicate", "row 2": "amount its own was added", "row 6": "counted once", "row 7": "covers it wholly",
        "row 8": "after the same life's death", "row 9": "end before the start", "row 10": "death without a date",
        "row 11": "not a date", "row 12": "before the date of birth",
    }  # fmt: skip
    assert said.keys() == faults.keys() and all(fault in said[row] for row, fault in faults.items())
    assert not any(year in note for note in records.notes for year in ("1948", "1950"))


def test_without_ids_identical_records_are_kept_and_every_faulty_row_is_on_record():
    rows = [f"{FIRST};2018-06-01;1"] * 2 + [f"{SECOND};2010-01-01;0"] * 50
    records = experience("|".join(["DOB;Sex;Start;End;Died", *rows]))
    assert len(records) == 2 and "row 3: 1 record kept" in " ".join(doubts(records.notes))
    assert "4-53" in records.about.values()


def test_the_years_before_any_death_is_recorded_are_not_exposure():
    rows = [f"{n};1940-01-01;M;1995-01-01;{f'{2015 + n % 5}-06-01' if n % 3 == 0 else ''}" for n in range(60)]
    text = "|".join(["ID;DOB;Sex;Start;Date of death", *rows])
    records = experience(text, end=None)
    assert records.about == {"start": "2015-01-01", "end": "2019-06-01"} and len(doubts(records.notes)) == 2
    assert experience(text, start="2000-01-01").about["start"] == "2000-01-01"


@pytest.fixture
def frame():
    return pd.DataFrame(
        {
            "Born": pd.to_datetime(["1950-07-01", "1950-01-01", "1950-01-01", "1951-01-01"]),
            "Sex": list("MFFF"),
            "Entry": pd.to_datetime(["2019-01-01"] * 4),
            "Exit": pd.to_datetime(["2020-07-01", None, "2019-01-10", None]),
            "Died": [True, False, False, False],
            "Pension": [100, 200, 300, 400],
            "Office": ["North", "South", "North", "South"],
        }
    )


def test_records_become_an_ordinary_data_set(frame):
    own = mg.read_experience(frame, start="2019-01-01", end="2020-12-31")
    males, amounts = own.choose(), own.choose("by amounts", "male")
    assert (males.ages.tolist(), males.years.tolist()) == ([68, 69, 70], [2019, 2020])
    assert (males.exposure * 365.25).round().tolist() == [[181, 0], [184, 182], [0, 1]]
    assert (males.deaths[2, 1], amounts.deaths[2, 1], own.choose(series="total").deaths.sum()) == (1, 100, 1)
    assert mg.read_experience(frame, by="office").populations[:2] == ["North", "South"]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.csv.gz"])
def test_such_a_file_opens_as_data(frame, tmp_path, name):
    if name.endswith("xlsx"):
        frame.to_excel(tmp_path / name, index=False)
    else:
        (tmp_path / name).write_bytes(
            (gzip.compress if name.endswith("gz") else bytes)(frame.to_csv(index=False).encode())
        )
    assert mg.read(tmp_path / name).digest == mg.read_experience(frame).choose().digest


def test_counts_of_one_year_serve_too():
    records = experience("Age;Year;Deaths;Exposure|65;2020;3;100|66;2020;4;110", exposure="initial")
    assert (records.columns["deaths"].tolist(), records.columns["exposure"].tolist()) == ([3, 4], [98.5, 108])
    undated = experience("Age;Deaths;Exposure|65;3;100|66;4;110", start="2020-01-01")
    assert undated.columns["year"].tolist() == [2020, 2020]


def test_the_views_own_end_settles_the_imports_doubt_about_it():
    def doubted(**options):
        records = experience(f"DOB;Sex;Start;Date of death|{FIRST};2018-06-01|{SECOND};", end=None)
        report = mg.analyse("experience", mg.example_all(), records=records, against="national", **options)
        return any("the study's end" in note.text for note in report.warnings)

    assert doubted() and not doubted(end="2018-12-31")

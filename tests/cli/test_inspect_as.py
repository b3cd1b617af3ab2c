import json

from mortgui.cli import main


def test_members_are_printed_as_understood_with_doubts_on_standard_error(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("ID,Age,Sex,Pension at purchase,Deferred until\n007,55,M,100,65\n")
    assert main(["inspect", str(path), "--as", "members", "--csv"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "id,age,sex,amount,deferment,escalation,count\n007,55,male,100,10,0,1\n"
    assert printed.err.startswith("doubt: Check 'Pension at purchase'")
    assert main(["inspect", str(path), "--as", "members", "--csv", "--roles", "D=amount monthly"]) == 0
    printed = capsys.readouterr()
    assert ",1200," in printed.out and "doubt" not in printed.err


def test_a_curve_takes_the_same_corrections_in_inspect_and_run(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("Term,EUR,GBP\n1,2%,4%\n50,2%,4%\n")
    assert main(["inspect", str(path), "--as", "curve", "--csv"]) == 2
    assert "Set series to 'EUR' or 'GBP'" in capsys.readouterr().err
    assert main(["inspect", str(path), "--as", "curve", "--csv", "--series", "GBP"]) == 0
    assert capsys.readouterr().out == "term,rate\n1,0.04\n50,0.04\n"
    run = [
        "run",
        "--example",
        "--models",
        "M5",
        "--paths",
        "100",
        "--analyses",
        "annuity",
        "--out",
        str(tmp_path / "a.json"),
    ]
    assert main([*run, "--set", f"annuity.curve={path}", "--set", "annuity.curve.series=GBP"]) == 0
    assert "The curve is that of 'GBP'" in json.dumps(json.loads((tmp_path / "a.json").read_text()))


def test_records_are_fitted_as_ordinary_data(shared, tmp_path, capsys):
    path = str(shared / "data" / "members" / "oldmort_members.csv")
    assert main(["inspect", path, "--series", "total", "--population", "oldmort_members"]) == 0
    assert "1,971 deaths in 37,832 years" in capsys.readouterr().out
    assert (
        main(
            [
                "run",
                path,
                "--end",
                "1874-12-31",
                "--models",
                "M5",
                "--analyses",
                "fit",
                "--out",
                str(tmp_path / "a.json"),
            ]
        )
        == 0
    )
    assert "1860-1874" in (tmp_path / "a.json").read_text(encoding="utf-8")

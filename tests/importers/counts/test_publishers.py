"""Invented figures in the layouts of statistical offices' downloads. Each must open unaided."""

import gzip

import pytest

from mortgui.importers import read_dataset, read_if_certain
from tests.importers.cases import AGES, YEARS, across, both, check, deaths, doubted, lines, lives, read
from tests.importers.forms import write_book


def eurostat_tsv(count):
    rows = across("A,NR,{s},Y{x},NL", count, "\t", both("M", "F", "T"), "{} p")
    odd = "A,NR,F,TOTAL,NL\t9 \t9 \t9 \nA,NR,F,UNK,NL\t3 \t1 \t2 \nA,NR,M,Y_OPEN,NL\t: \t: \t: \n"
    return gzip.compress(f"freq,unit,sex,age,geo\\TIME_PERIOD\t2018 \t2019 \t2020 \n{odd}{rows}".encode())


def eurostat_sdmx(code, count):
    row = f"ESTAT:{code}(1.0),01/03/24 23:00:00,A,NR,{{s}},Y{{x}},NL,{{t}},{{{count}}},"
    return "DATAFLOW,LAST UPDATE,freq,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + lines(row, both("M", "F"))


def eurostat_labelled(code, name, count):
    heading = (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,freq,Time frequency,unit,Unit of measure,sex,Sex,age,Age class,geo,"
        "Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG,"
        "Observation status (Flag) V2 structure,CONF_STATUS,Confidentiality status (flag)\n"
    )
    row = f"dataflow,ESTAT:{code}(1.0),{name},A,Annual,NR,Number,{{s}},Y{{x}},{{x}} years,NL,Netherlands,{{t}},,"
    return heading + lines(f"{row}{{{count}}},,,,,", both("M,Males", "F,Females"))


def wonder(separator):
    def cell(x, t, s, d, e):
        text = f',"{x} years","{x}","{t}","{t}",{s},{d},{e},{d / e * 1e5:.1f}'
        return text + f'\n"Total","{x} years","{x}","{t}","{t}",,,600,62000,967.7' * ("F" in s)

    heading = '"Notes","Single-Year Ages","Single-Year Ages Code","Year","Year Code","Sex","Sex Code",'
    rows = lines(cell, both('"Male","M"', '"Female","F"'))
    totals = ',"Not Stated","NS","2018","2018","Male","M",3,Not Applicable,Not Applicable\n'
    totals += '"Total","66 years","66",,,,,2160,181200,1192.1\n"Total",,,,,,,5940,552600,1074.9\n'
    footer = '"---"\n"Dataset: Underlying Cause of Death"\n"Show Totals: True"\n"Calculate Rates Per: 100000"\n'
    return f"{heading}Deaths,Population,Crude Rate\n{rows}{totals}{footer}".replace(",", separator)


def genesis_deaths():
    def block(sex, label):
        rows = across("{s};{x}-Jährige", deaths, ";", {sex: label})
        return f"{rows}{label};Alter unbekannt;-;1;2\n{label};Insgesamt;1200;1171;1142\n"

    top = "GENESIS-Tabelle: 12613-0003\nGestorbene: Deutschland, Jahre, Geschlecht, Altersjahre;;;;\n"
    top += "Statistik der Sterbefälle;;;;\nDeutschland;;;;\nGestorbene (Anzahl);;;;\n;;2018;2019;2020\n"
    end = "__________\n© Statistisches Bundesamt (Destatis), 2024\nStand: 01.03.2024 / 10:00:00\n"
    return (top + block("male", "männlich") + block("female", "weiblich") + end).encode("cp1252")


def genesis_population():
    top = "GENESIS-Tabelle: 12411-0006\nBevölkerung: Deutschland, Stichtag, Altersjahre, Geschlecht;;;\n"
    top += "Fortschreibung des Bevölkerungsstandes;;;\nDeutschland;;;\nBevölkerungsstand (Anzahl);;;\n"
    top += "".join(f";31.12.{t}" * 2 for t in YEARS) + "\n" + ";männlich;weiblich" * 3 + "\n"
    rows = (f"{x}-Jährige" + "".join(f";{lives(x, t)};{lives(x, t, 'female')}" for t in YEARS) for x in AGES)
    return top + "\n".join(rows) + "\nInsgesamt" + ";90000" * 6


def genesis_flat(when, column, count, new=False):
    old_names = "Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit", "Merkmal", "Auspraegung"
    new_names = "statistics_code;statistics_label;time_code;time_label;time", "variable", "variable_attribute"
    first, variable, attribute = new_names if new else old_names
    numbered = "".join(
        f";{n}_{each}_{kind}" for n in "123" for each in (variable, attribute) for kind in ("Code", "Label")
    )
    last = "value;value_unit;value_variable_code;value_variable_label" if new else f"BEV002__{column}__Anzahl"
    row = f"12613;Statistik;JAHR;Jahr;{when};DINSG;Deutschland insgesamt;DG;Deutschland;GES;Geschlecht;{{s}};"
    row += f"ALT013;Altersjahre;ALT0{{x}};{{x}}-Jährige;{{{count}}}" + f";Anzahl;BEV002;{column}" * new
    return f"{first}{numbered};{last}\n" + lines(row, both("GESM;männlich", "GESW;weiblich"))


def ine(heading, when, count):
    def row(x, t, s, **counts):
        return f"Total Nacional;{s};{x} años;{when.format(t)};{counts[count]:,}".replace(",", ".")

    return f"{heading}\nTotal Nacional;Total;Todas las edades;{when.format(2020)};427\n" + lines(
        row, both("Hombres", "Mujeres", "Ambos sexos"), YEARS[::-1]
    )


def portal(indicator, count):
    heading = (
        "IndicatorId,IndicatorName,IndicatorShortName,Source,SourceYear,Author,LocationId,Location,Iso2,Iso3,TimeId,"
        "Time,VariantId,Variant,SexId,Sex,AgeId,AgeStart,AgeEnd,Age,CategoryId,Category,EstimateTypeId,EstimateType,"
        "EstimateMethodId,EstimateMethod,Value\n"
    )

    def row(x, t, s, **counts):
        return (
            f"69,{indicator} by 1-year age groups and sex,{indicator} by age and sex - complete,World Population "
            f"Prospects,2024,United Nations Population Division,999,Utopia,UT,UTO,{t - 1949},{t},4,Median,{s},"
            f"{x + 42},{x},{x + 1},{x},0,Not applicable,1,Model-based Estimates,2,Interpolation,{counts[count]}"
        )

    return heading + lines(row, both("1,Male", "2,Female", "3,Both sexes"))


def undata(count):
    heading = '"Country or Area","Year","Area","Sex","Age","Record Type","Reliability","Source Year","Value",'
    heading += '"Value Footnotes"\n'

    def row(x, t, s, **counts):
        kind = "Estimate - de jure" if t < 2020 else "Census - de facto"
        fields = "Utopia", t, "Total", s, x, kind, "Final figure", t + 2, counts[count], "1" * (t > 2018)
        return ",".join(f'"{field}"' for field in fields)

    return heading + lines(row, both("Male", "Female")) + '\n"footnoteSeqID","Footnote"\n"1","Excluding nomads."\n'


def pxweb(stub, age, sexes, died, lived, separator=";", encoding="utf-8"):
    """`died` and `lived` are each a file's name, its title, and the heading of a year's column."""

    def table(title, column, count):
        heading = separator.join([*stub.split(","), *(f'"{column.format(year)}"' for year in YEARS)])
        rows = across(f'"{{s}}"{separator}"{age}"', count, separator, both(*sexes.split(",")))
        return f'"{title}"\n\n{heading}\n{rows}'.encode(encoding)

    return {name: table(title, column, count) for (name, title, column), count in ((died, deaths), (lived, lives))}


def long(heading, row, sexes):
    return f"{heading}\n" + lines(row, both(*sexes.split(",")))


def statbank(title, count, column="{}"):
    blocks = (
        f'"{label}"\n' + across('" ","{x} år"', count, ",", {sex: ""}) for sex, label in both("Mænd", "Kvinder").items()
    )
    return (
        f'"{title}"\n"Enhed: antal"\n" "," ",'
        + ",".join(f'"{column.format(t)}"' for t in YEARS)
        + "\n"
        + "".join(blocks)
    )


# The files; when in the year the population was counted; and the one doubt that they leave.
PUBLISHED = {
    "Eurostat TSV": ({
        "estat_demo_magec.tsv.gz": eurostat_tsv(deaths), "estat_demo_pjan.tsv.gz": eurostat_tsv(lives),
    }, "start", ""),
    "Eurostat SDMX-CSV": ({
        "a.csv": eurostat_sdmx("DEMO_MAGEC", "d"), "b.csv": eurostat_sdmx("DEMO_PJAN", "e"),
    }, "start", ""),
    "Eurostat SDMX-CSV with labels": ({
        "estat_demo_magec_filtered_en.csv": eurostat_labelled("DEMO_MAGEC", "Deaths by age and sex", "d"),
        "demo_pjan__custom_1234567_linear_2_0.csv": eurostat_labelled("DEMO_PJAN", "Population on 1 January", "e"),
    }, "start", ""),
    "CDC WONDER": ({"Underlying Cause of Death, 2018-2020.txt": wonder("\t")}, "central", ""),
    "CDC WONDER as CSV": ({"wonder.csv": wonder(",")}, "central", ""),
    "Destatis": ({"12613-0003.csv": genesis_deaths(), "12411-0006.csv": genesis_population()}, "end", ""),
    "Destatis, flat": ({
        "12613-0003_flat.csv": genesis_flat("{t}", "Gestorbene", "d"),
        "12411-0006_flat.csv": genesis_flat("31.12.{t}", "Bevoelkerungsstand", "e"),
    }, "end", ""),
    "Destatis, flat with English headings": ({
        "12613-0003_de_flat.csv": genesis_flat("{t}", "Gestorbene", "d", new=True),
        "12411-0006_de_flat.csv": genesis_flat("{t}-12-31", "Bevölkerungsstand", "e", new=True),
    }, "end", ""),
    "INSEE": ({
        "deces.csv": "Décès par sexe et âge en années révolues\nChamp : France\n\nSexe;Âge;2018;2019 (p);2020 p)\n"
        + across("{s};{x} ans", deaths, ";", both("Hommes", "Femmes")),
        "donnees_pyramide_act.csv": long("ANNEE;SEXE;Âge au 1er janvier;POP", "{t};{s};{x};{e}", "M,F"),
    }, "start", ""),
    "INE, Spain": ({
        "31912.csv": ine("Nacional;Sexo;Edad;Periodo;Total", "{}", "d"),
        "56934.csv": ine("Provincias;Sexo;Edad simple;Periodo;Total", "1 de enero de {}", "e"),
    }, "start", "by their sizes"),
    "INE, Portugal": ({
        "1.csv": long("Período de referência dos dados;Sexo;Idade;Óbitos (N.º)", "{t};{s};{x} anos;{d}", "H,M,HM"),
        "2.csv": long("Ano;Sexo;Idade;População média anual residente (N.º)", "{t};{s};{x} anos;{e}", "H,M,HM"),
    }, "central", ""),
    "ISTAT": ({
        name: long("Territorio,Tipo dato,Sesso,Età,TIME,Value,Flags", row, "maschi,femmine,totale")
        for name, row in (
            ("a.csv", "Italia,morti,{s},{x} anni,{t},{d},"),
            ("b.csv", "Italia,popolazione al 1º gennaio,{s},{x} anni,{t},{e},"),
        )
    }, "start", ""),
    "UN data portal": ({"1.csv": portal("Deaths", "d"), "2.csv": portal("Population", "e")}, "central", ""),
    "UNdata": ({"UNdata_Export_1.csv": undata("d"), "UNdata_Export_2.csv": undata("e")}, "central", "by their sizes"),
    "Sweden": (pxweb(
        "kön,ålder", "{x} år", "män,kvinnor",
        ("BE0101D9.csv", "Döda efter kön, ålder och år", "Döda {}"),
        ("BE0101AC.csv", "Medelfolkmängd efter kön, ålder och år", "{}"), " ", "cp1252",
    ), "central", ""),
    "Norway": (pxweb(
        "kjønn,alder", "0{x} {x} år", "1 Menn,2 Kvinner,0 Begge kjønn",
        ("Dode.csv", "10325: Døde, etter kjønn, alder, statistikkvariabel og år", "Døde {}"),
        ("Personer.csv", "07459: Befolkning 1.1., etter kjønn, alder, statistikkvariabel og år", "Personer {}"),
    ), "start", ""),
    "Denmark": ({
        "DOD.csv": statbank("Døde efter køn, alder og tid", deaths),
        "FOLK1A.csv": statbank("Folketal den 1. i kvartalet efter køn, alder og tid", lives, "{}K1"),
    }, "start", "first day of that quarter"),
    "Denmark, from its API": ({
        "DOD.csv": long("KØN;ALDER;TID;INDHOLD", "{s};{x} år;{t};{d}", "Mænd,Kvinder"),
        "BEFOLK1.csv": long("KØN;ALDER;TID;INDHOLD\nMænd;Alder i alt;2018;9", "{s};{x} år;{t};{e}", "Mænd,Kvinder"),
    }, "central", "by their sizes"),
    "Finland": (pxweb(
        "Sukupuoli,Ikä", "{x}", "Miehet,Naiset,Yhteensä",
        ("12ag.csv", "Kuolleet muuttujina Sukupuoli, Ikä, Vuosi ja Tiedot", "{} Kuolleet"),
        ("11rd.csv", "Väestö 31.12. muuttujina Sukupuoli, Ikä, Vuosi ja Tiedot", "{} Väestö 31.12."),
    ), "end", ""),
    "Finland, in English": (pxweb(
        "Sex,Age", "{x}", "Males,Females",
        ("12ag.csv", "Deaths by Sex, Age, Year and Information", "{} Deaths"),
        ("11rd.csv", "Population 31.12. by Sex, Age, Year and Information", "{} Population 31 Dec"), ",",
    ), "end", ""),
    "Iceland": (pxweb(
        "Kyn,Aldur", "{x} ára", "Karlar,Konur,Alls",
        ("MAN05221.csv", "Dánir eftir kyni og aldri 1981-2023", "{}"),
        ("MAN00101.csv", "Mannfjöldi 1. janúar eftir kyni og aldri 1841-2024", "{}"),
    ), "start", ""),
}  # fmt: skip


@pytest.mark.parametrize("publisher", PUBLISHED)
def test_it_opens_unaided(tmp_path, publisher):
    files, counted, doubt = PUBLISHED[publisher]
    dataset = read(tmp_path, files)
    for sex in ("male", "female"):
        data = dataset.choose(series=sex)
        assert data.series == sex
        check(data, counted)
        assert doubt in doubted(data) if doubt else not doubted(data)


def test_an_ine_workbook_has_its_sexes_under_each_age(tmp_path):
    rows = [["Población residente por fecha, sexo y edad"], ["Unidades: Personas"], []]
    rows.append([" ", *(f"1 de {month} de {year}" for year in YEARS for month in ("enero", "julio"))])
    for age in ("Todas las edades", *AGES):
        rows.append([f"{age} años" if age in AGES else age])
        for sex, label in {"total": "Total", **both("Hombres", "Mujeres")}.items():
            rows.append(
                [f"    {label}", *(lives(age, t, sex) - n if age in AGES else 9 for t in YEARS for n in (50, 0))]
            )
    died = [line.split(";") for line in across("{s};{x} años", deaths, ";", both("Hombres", "Mujeres")).splitlines()]
    book = write_book(tmp_path / "a.xlsx", {"tabla-56934": rows, "Defunciones": [["", "", *YEARS], *died]})
    for data in read_dataset(book):
        check(data)
        assert "'1 de julio de 2018'" in doubted(data)


def test_an_insee_workbook_has_a_sheet_for_each_year(tmp_path):
    def pyramid(t):
        heading = ["Année de naissance", "Âge révolu", "Nombre d'hommes", "Nombre de femmes", "Ensemble"]
        rows = [[t - x - 1, x, lives(x, t), lives(x, t, "female"), lives(x, t, "total")] for x in AGES]
        return [[f"Population totale par sexe et âge au 1er janvier {t}, France"], [], heading, *rows]

    died = [
        ["Répartition des décès par âge en années révolues - Hommes"],
        [],
        ["Année", "Ensemble", *(f"{x} ans" for x in AGES)],
    ]
    died += [[f"{t} (p)", 1200, *(deaths(x, t) for x in AGES)] for t in YEARS]
    books = (
        write_book(tmp_path / "pyramide.xlsx", {str(t): pyramid(t) for t in YEARS}),
        write_book(tmp_path / "T74.xlsx", {"Hommes": died}),
    )
    check(read_dataset(*books).choose(), "start")


def test_gzipped_hmd_files_find_each_other(tmp_path):
    for name, title, count in (("Deaths", "Deaths", "d"), ("Exposures", "Exposure to risk", "e")):
        text = f"Utopia, {title} (period 1x1)\n\n  Year  Age  Male\n" + lines(f"  {{t}}  {{x}}  {{{count}}}.00")
        (tmp_path / f"{name}_1x1.txt.gz").write_bytes(gzip.compress(text.encode()))
    check(read_if_certain(tmp_path / "Deaths_1x1.txt.gz").choose("Utopia"))

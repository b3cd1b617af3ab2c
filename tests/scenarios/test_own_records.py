import numpy as np

from mortgui.project.keys import GROUPS


def test_a_file_of_spells_opens_as_data_and_brings_its_records(user, tmp_path):
    rng = np.random.default_rng(1)
    births = np.datetime64("1925-01-01") + rng.integers(0, 9000, 3000)
    deaths = np.datetime64("2010-01-01") + rng.exponential(5000, 3000).astype(int)
    rows = [
        f"{number},{birth},{'MF'[number % 2]},2010-01-01,{death if death < np.datetime64('2020-01-01') else ''}"
        for number, (birth, death) in enumerate(zip(births, deaths, strict=True))
    ]
    (tmp_path / "Scheme.csv").write_text("\n".join(["ID,Date of birth,Sex,Start,Date of death", *rows]))
    titles = []
    user.dialogs.answers.append(lambda dialog: (titles.append(dialog.windowTitle()), dialog.accept()))
    user.choose("open data", tmp_path / "Scheme.csv")
    study = user.project.study
    assert (titles, study.data.label, study.years) == (["Import experience"], "Scheme, males", (2010, 2019))
    assert study.data.deaths.sum() == (deaths[::2] < np.datetime64("2020-01-01")).sum()
    assert len(study.settings.of(GROUPS["experience"]).records) == 3000
    assert user.project.is_current("data")

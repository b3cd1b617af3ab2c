import re
import tomllib

from mortgui.resources import licence_notices, manual_folder
from mortgui.resources.notices import LIBRARIES
from tasks import ROOT


def names(requirements):
    return {re.split("[=><]", line)[0].lower().replace("_", "-") for line in requirements if not line.startswith("#")}


def test_a_checkout_reads_the_manual_from_docs():
    assert manual_folder() == ROOT / "docs"


def test_every_dependency_is_pinned_and_has_a_notice():
    pinned = names((ROOT / "requirements.txt").read_text().splitlines())
    declared = names(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    assert declared <= pinned == names(LIBRARIES)


def test_the_notices_hold_the_texts_and_not_only_the_names():
    notices = licence_notices()
    for words in ("GNU LESSER GENERAL PUBLIC LICENSE", "GNU GENERAL PUBLIC LICENSE", "NumPy Developers", "OpenBLAS"):
        assert words in notices

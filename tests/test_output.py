import os
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from mortgui.errors import Cancelled, InputError
from mortgui.output import SUFFIXES, save_document
from mortgui.progress import Progress
from mortgui.report import Document, Report, Section
from tests.report.samples import awkward_report, fan_chart, fit_table

SMALL = Document([Report("Fine.", [Section("All", [fit_table(), fan_chart()])])])


def test_an_unknown_ending_and_an_empty_document_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx, \.pdf or \.json"):
        save_document(SMALL, tmp_path / "a.docx")
    with pytest.raises(InputError, match="no results"):
        save_document(Document([]), tmp_path / "a.pdf")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_cancelling_at_the_last_moment_keeps_the_old_file(qapp, tmp_path, suffix):
    path, fractions = tmp_path / f"a{suffix.upper()}", []
    save_document(SMALL, path, Progress(lambda fraction, _: fractions.append(fraction)))
    assert fractions == sorted(fractions) and 0 <= fractions[0] <= fractions[-1] <= 1
    path.write_bytes(b"old")

    def cancel(fraction, stage):
        if fraction == fractions[-1]:
            raise Cancelled

    with pytest.raises(Cancelled):
        save_document(SMALL, path, Progress(cancel))
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_degenerate_items_are_exported(qapp, tmp_path, suffix):
    save_document(Document([awkward_report(), Report("", [])], title="x" * 900), tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").read_bytes()[:2] == {".xlsx": b"PK", ".pdf": b"%P", ".json": b'{"'}[suffix]


def test_plain_python_needs_no_screen_and_loads_qt_only_for_a_pdf(tmp_path):
    script = (
        "import sys; from mortgui.output import save_document; from mortgui.report import *\n"
        "document = Document([Report('Written with no screen.', [])])\n"
        "for suffix in ('.xlsx', '.json'): save_document(document, sys.argv[1] + suffix)\n"
        "assert 'PySide6' not in sys.modules\n"
        "for _ in range(2): save_document(document, sys.argv[1] + '.pdf')"
    )
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    subprocess.run([sys.executable, "-c", script, tmp_path / "a"], env=bare, cwd=Path(__file__).parents[1], check=True)
    assert "Written with no screen." in " ".join(PdfReader(tmp_path / "a.pdf").pages[1].extract_text().split())

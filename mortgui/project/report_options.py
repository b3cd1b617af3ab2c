"""What an export holds, and how it is headed."""

from dataclasses import dataclass

from mortgui.analyses import ANALYSES
from mortgui.options import Choice, Options, Several, Text, option
from mortgui.project.comparison import COMPARISON, COMPARISON_TITLE

SECTION_TITLES = {**{name: analysis.title for name, analysis in ANALYSES.items()}, COMPARISON: COMPARISON_TITLE}


@dataclass(frozen=True)
class ReportOptions(Options):
    GROUP = "report"
    TITLE = "Report"

    title: str = option("Mortality study", Text(), "Title", "Printed on the cover and on the contents sheet.")
    author: str = option("", Text(), "Author", "Who prepared the report.")
    paper: str = option("A4", Choice({"A4": "A4", "Letter": "US Letter"}), "Paper", "The size of the printed page.")
    sections: tuple[str, ...] | None = option(
        None, Several(SECTION_TITLES, blank="all"), "Sections", "The results to include."
    )

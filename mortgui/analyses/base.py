"""What an analysis module declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from mortgui.options import Options
from mortgui.report import Report
from mortgui.study.context import Context
from mortgui.study.study import Study

# The steps of the work, in order.
Group = Literal["Data", "Models", "Forecast", "Basis", "Valuation", "Report"]


def _no_problems(study: Study) -> dict[str, str]:
    return {}


@dataclass(frozen=True)
class Analysis:
    """`compute` gets the context and an instance of `options`, and returns a summary, sections and notes;
    the title, assumptions, method and references are added from here."""

    title: str
    group: Group
    description: str
    options: type[Options]
    compute: Callable[[Context, Any], Report]
    method: str
    references: tuple[str, ...] = ()
    # The shared settings that the result depends on; each level includes those before it.
    needs: Literal["data", "fits", "projection"] = "projection"
    # Other analyses' options that it also uses, and analyses whose current reports it draws on.
    also_uses: tuple[type[Options], ...] = ()
    reads: tuple[str, ...] = ()
    # The 'group.option' keys, among those shared settings, that have no effect on it.
    ignores: tuple[str, ...] = ()
    # Keys that matter to it even while another option makes them idle elsewhere.
    always_uses: tuple[str, ...] = ()
    # Uses populations or series other than the chosen one.
    whole_dataset: bool = False
    # Settings that cannot work on this study's data, by 'group.option', shown beside the field before Run.
    problems: Callable[[Study], dict[str, str]] = _no_problems
    # Takes seconds, so the window waits for Run instead of following each change of its options.
    slow: bool = False
    # Whether it would only ask for an input, which takes no time however slow the view.
    only_asks: Callable[[Study], bool] = lambda study: False

    @property
    def id(self) -> str:
        return self.options.GROUP

"""Laws for the yearly shocks to the period indices (Ahmadi and Gaillardetz)."""

from mortgui.engine.innovations.families import INNOVATION_LAWS
from mortgui.engine.innovations.fitting import LawFit, Unsound, best_by_bic, choose_law, fit_laws
from mortgui.engine.innovations.laws import Law

__all__ = ["INNOVATION_LAWS", "Law", "LawFit", "Unsound", "best_by_bic", "choose_law", "fit_laws"]

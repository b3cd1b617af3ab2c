"""The study's valuation basis: its options, and the rates that they give for each sex and group."""

from mortgui.study.basis.bases import Bases
from mortgui.study.basis.building import basis_models, basis_problems, leading_model, study_bases, uses_a_model
from mortgui.study.basis.options import BasisOptions

__all__ = ["Bases", "BasisOptions", "basis_models", "basis_problems", "leading_model", "study_bases", "uses_a_model"]

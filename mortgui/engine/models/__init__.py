"""Fitting: one structured fitter for the age-period-cohort family, and P-splines beside it."""

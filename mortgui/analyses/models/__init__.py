"""Fitting, testing and backtesting the models."""

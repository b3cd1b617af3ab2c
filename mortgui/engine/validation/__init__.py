"""Tests of how well a model fits and forecasts."""

"""Builds the installers: `python tasks.py package`."""

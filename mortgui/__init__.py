"""MortGUI."""

"""Speed and memory. Run with `python tasks.py bench`; docs/performance.md holds the figures."""

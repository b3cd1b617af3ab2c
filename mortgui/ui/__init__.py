"""The window: panels, forms, result views and the jobs behind them."""

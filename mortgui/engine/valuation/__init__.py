"""From mortality rates to survival, annuities, liabilities and capital."""

"""Next year's refits, and the cost of holding capital."""

"""Models of one population among others: a country in its group, and a book against a reference."""

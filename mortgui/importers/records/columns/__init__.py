"""One column of a table of records, read as numbers, dates, money or labels."""

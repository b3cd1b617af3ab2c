"""From a sheet to pieces: where its tables are, and what each row and column holds."""

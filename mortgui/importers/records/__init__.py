"""Members, curves and experience: tables with a row for each life, each term or each spell at risk."""

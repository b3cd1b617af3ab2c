"""From pieces to series: each population's deaths, paired with its central exposures."""

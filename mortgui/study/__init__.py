"""What every analysis starts from: the data, the shared settings, and fits and simulations computed once."""

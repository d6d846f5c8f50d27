"""`stoch_simul` and `forecast` in continuous time. The tables and fields are those of discrete time."""

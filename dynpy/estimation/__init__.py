"""Estimation on arrays: filters, priors, the posterior, its mode and samplers. Prints nothing."""

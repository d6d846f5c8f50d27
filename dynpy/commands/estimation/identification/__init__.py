"""`identification` and `sensitivity`: what can be said of the estimated parameters before there are data."""

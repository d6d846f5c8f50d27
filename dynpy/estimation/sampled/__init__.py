"""A continuous-time model that is seen at even intervals, as the discrete-time model that the filter takes."""

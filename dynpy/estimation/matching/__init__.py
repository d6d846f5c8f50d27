"""Estimation by matching: moments of the data, or impulse responses, against those of the model."""

"""Shock decompositions of the smoothed history."""

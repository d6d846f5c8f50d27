"""Discrete models in the plain style, with a period of any length."""

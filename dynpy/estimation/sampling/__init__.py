"""Markov chains on a log density, and what their draws say."""

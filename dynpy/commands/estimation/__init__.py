"""Estimation, the smoother, and what is made of them."""

"""Continuous-time files within the limits of continuo itself."""

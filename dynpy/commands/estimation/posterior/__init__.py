"""The mode, the chains, and all that is computed from their draws."""

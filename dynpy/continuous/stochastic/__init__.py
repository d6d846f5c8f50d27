"""Random shocks in continuous time: decision rules by perturbation, and what follows from them."""

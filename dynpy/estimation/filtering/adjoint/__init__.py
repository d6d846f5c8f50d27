"""The filter run backwards, which gives the derivatives of the log likelihood by every entry of the state space.

Each module undoes the module of the same name in `filtering`. `by_x` is the derivative of the log likelihood by x, and
has the shape of x. For a symmetric x it is symmetric. Giles (2008) lists the rules for matrices.
"""

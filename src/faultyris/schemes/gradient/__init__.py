"""The machinery of the gradient-based schemes: P1 as a smooth, unconstrained problem."""

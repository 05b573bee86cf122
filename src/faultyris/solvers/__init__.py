"""Numerical methods that know nothing of the physics: SDP back ends, and L-BFGS."""

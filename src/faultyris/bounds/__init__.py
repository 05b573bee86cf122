"""CRB, pseudo-true parameter, MCRB and LB."""

"""One module a kind of figure, and one style. Plots compute no physics."""

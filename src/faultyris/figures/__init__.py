"""One module a figure, or a family of them. Each has a function `figures(study)`."""

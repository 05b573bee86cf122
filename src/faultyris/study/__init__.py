"""A study: the workflow's config, the figures that it asks for, and the jobs behind them."""

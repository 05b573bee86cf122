"""Typed objects to and from NetCDF."""

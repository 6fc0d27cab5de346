"""Reads tables of lives into the columns, factors and points that risk models take."""

"""Experience and rate tables, and the readers for files that hold them."""

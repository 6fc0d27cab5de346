"""Sheet layouts as plain data, and their writers."""

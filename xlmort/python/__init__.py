"""The adapter for Python: keywords to a function's arguments, and results to pandas."""

"""Exposure, actual against expected, and graduation."""

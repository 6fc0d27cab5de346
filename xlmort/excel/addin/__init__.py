"""Builds, installs, checks and serves the Excel add-in."""

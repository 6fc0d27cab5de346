"""Regression, trees, scorecards and nearest neighbours."""

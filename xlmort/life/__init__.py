"""Old-age closure, loadings, improvement and life tables."""

"""Fitted models as they are stored: the format of a block, and each kind of it."""

"""Turns ranges of cells into the engine's types, or says why it cannot."""

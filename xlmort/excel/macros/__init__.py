"""The ribbon's buttons, and the Python that they run."""

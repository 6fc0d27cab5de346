"""The checks of the Self-test workbook, the data that they use, and its pages."""

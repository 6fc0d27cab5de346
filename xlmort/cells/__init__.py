"""The adapter for formulas: cells and option text to typed values, and results to cells."""

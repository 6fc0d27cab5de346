"""The public functions, each declared once, a module to a topic. Both hosts derive from them.

Every module here loads with xlmort, so none may import pandas, pyarrow, statsmodels or the heavy
parts of SciPy at its top: those load on first use.
"""

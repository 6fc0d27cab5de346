"""The steps from a source of cells to checked experience or rates, in the order taken.

header, titles and notes -> totals -> filters -> ages and years -> counts or rates -> safeguards
"""

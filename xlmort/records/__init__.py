"""Reads policies and members, for a study and a valuation alike.

Whatever could bear on the answer is used, refused, or set aside by the user:

words of a header -> roles -> the layout -> what is in doubt -> values by role
"""

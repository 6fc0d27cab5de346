"""One function for each page, from a description of its source range to a `Sheet`.

A ribbon button describes the user's selection with `read` from `sources`; a template describes a
range of its own. Both then call the same function.
"""

"""The arguments and the groups of options that several functions share."""

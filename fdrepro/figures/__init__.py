"""Makes a figure: its specification, its table, its plot and its files, in that order."""

"""Reads a user's data file or table, to be drawn over a figure.

The lines become `cells`, `blocks` and a `sheet`. `rules` then gives each column its role, by the `clues` in
its `names` and values, and `curves` splits the rows. `reader` runs these steps.
"""

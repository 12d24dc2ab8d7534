"""Turns the specification of a figure into its table of values."""

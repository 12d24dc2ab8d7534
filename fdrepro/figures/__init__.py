"""Figures as data: file, specification, table, and from the table CSV and plot."""

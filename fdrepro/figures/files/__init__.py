"""Writes the files of a figure, and reads its record back."""

"""Turns tables into matplotlib figures. It computes no value and writes no file."""

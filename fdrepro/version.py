"""Holds the version, which rises whenever a simulated value changes."""

__version__ = "1.6.0"

"""Simulates the `network` model: its layouts, cells, beams and pilots."""

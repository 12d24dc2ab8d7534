"""Turns scenarios into values by both engines, and judges those values."""

"""Turns what people type into numbers, ranges and trees. Knows nothing of the model."""

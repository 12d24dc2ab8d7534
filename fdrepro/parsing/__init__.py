"""Turns what people write into numbers, ranges, trees and points. It knows nothing of the model."""

"""Answers questions about a scenario: its values, sweeps, crossings and optima."""

"""Questions about a scenario: sweeps, crossings and optima."""

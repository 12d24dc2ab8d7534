"""Says what is asked: a scenario, its link budget, the metrics and the sampling settings."""

"""Splits a computation into tasks and runs them here, on local cores or on a cluster."""

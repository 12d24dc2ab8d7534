"""Runs tasks here, on local cores or on a cluster, and resumes them. It knows nothing of radio."""

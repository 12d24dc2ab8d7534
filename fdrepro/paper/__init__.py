"""The paper on trial: its claims and its misprints, each computed as it runs."""

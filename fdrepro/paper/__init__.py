"""Tests the paper's claims and shows its misprints. Every number is computed when it is asked for."""

"""The analytic engine integrates the paper's theorems. It shares no formula with the simulations."""

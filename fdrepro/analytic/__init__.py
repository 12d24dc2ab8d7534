"""The paper's theorems by quadrature. Shares no formula with `fdrepro.montecarlo`."""

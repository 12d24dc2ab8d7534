"""Guards the figure data and the claims against change."""

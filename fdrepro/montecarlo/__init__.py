"""Draws points, fading and powers, and forms SINRs. Shares no formula with `fdrepro.analytic`."""

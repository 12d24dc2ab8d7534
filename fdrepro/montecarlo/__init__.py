"""Draws points, fading and powers, and forms SINRs. It shares no formula with `fdrepro.analytic`."""

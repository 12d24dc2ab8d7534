"""Makes a figure from start to end: `fdrepro.figure`, its files and its record."""

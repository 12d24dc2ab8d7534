"""Says what a figure is, and reads that from a figure file or from the flags of a sweep."""

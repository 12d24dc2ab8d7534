"""What a figure is, read from a figure file or from the flags of a sweep."""

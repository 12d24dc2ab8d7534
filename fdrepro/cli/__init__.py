"""Defines the command line. A command parses its flags, makes one call and prints the result."""

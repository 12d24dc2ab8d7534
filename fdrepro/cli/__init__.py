"""The command line: parse, call, print. Commands import numpy only when they run."""

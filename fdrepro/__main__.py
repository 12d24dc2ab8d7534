"""Lets `python -m fdrepro` run the command line."""

from fdrepro.cli.main import run

if __name__ == "__main__":
    run()

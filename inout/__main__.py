"""Run the command line as ``python -m inout``."""

from inout.cli import main

if __name__ == "__main__":
    main()

"""From a real weather analysis to a verified forecast in one command."""

__version__ = "0.1.0"

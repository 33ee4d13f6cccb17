"""The `exactdesign` command: each subcommand passes its options to the function of its name."""

from .main import main

__all__ = ["main"]

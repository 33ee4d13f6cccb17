"""Searches for witnesses and writes certificates. It shares no code with the checker."""

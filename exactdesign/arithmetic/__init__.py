"""Exact numbers, enclosures, parsing, and every conversion between number types."""

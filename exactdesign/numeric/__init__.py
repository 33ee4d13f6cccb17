"""Searches in float64 or at any precision. Every result here is an estimate."""

"""Exact designs: their algebra, their derivation, and the identities that prove them optimal."""

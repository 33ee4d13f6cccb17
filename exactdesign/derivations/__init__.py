"""Derivations for teaching: steps in plain words, each with facts that are verified."""

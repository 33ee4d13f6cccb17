"""Results, and how they read in a terminal and in a notebook."""

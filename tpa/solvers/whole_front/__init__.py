"""Finds a whole front at once, by dynamic programming, where the model's structure allows."""

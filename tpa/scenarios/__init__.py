"""What if, and why is there no plan: changed models, what they inherit, and their conflicts."""

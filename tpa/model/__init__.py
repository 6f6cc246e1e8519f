"""The validated, immutable model, its exact numbers and its names."""

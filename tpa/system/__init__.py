"""The machine: errors, paths, whole-file writes, compiled code and child processes."""

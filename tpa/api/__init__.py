"""The Python interface. It runs in the caller's process and never touches the run store."""

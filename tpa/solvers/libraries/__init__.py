"""Other people's solvers, behind the two interfaces of programme.py. Nothing here is checked."""

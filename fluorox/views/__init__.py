"""Each result as a dict and as tables, once, for every front end."""

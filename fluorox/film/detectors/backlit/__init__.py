"""Dark outlines on a bright ground, found from their edges."""

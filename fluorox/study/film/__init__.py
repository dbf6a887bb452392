"""Images and films, from their files to their results."""

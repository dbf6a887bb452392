"""A file in, a result out."""

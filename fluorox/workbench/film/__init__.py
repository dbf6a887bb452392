"""The page on which a film is looked at, corrected, taught from and run."""

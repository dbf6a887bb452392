"""Every format that fluorox stores, each with its version."""

"""Which column holds a quantity: by its header, by its values, and by what stands beside it."""

"""The recipe for the weights that ship with fluorox."""

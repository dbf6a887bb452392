"""The network that finds bubbles: its layers, what it is shown, and what its output means."""

"""The ways of finding bubbles in an image."""

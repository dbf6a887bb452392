"""How often a site gives bubbles, from the flicker of its brightness alone."""

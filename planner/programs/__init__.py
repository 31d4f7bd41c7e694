"""From a loading to the forces that a frame applies, and the life expected of them."""

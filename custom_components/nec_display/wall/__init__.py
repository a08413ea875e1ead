"""Video walls: their layout, making one, and the tile matrix as entities."""

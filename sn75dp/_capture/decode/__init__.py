"""From edges to transfers."""

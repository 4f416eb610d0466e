"""A DESSEM deck as an ordinary case, at the level of areas. Needs the `dessem` extra."""

"""From points to statements: whether there is a boundary, and which masses made it."""

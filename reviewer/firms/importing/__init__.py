"""Import firms: read every row, check them all together, then store them in one transaction."""

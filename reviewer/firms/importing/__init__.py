"""Importing firms: read every row, stage and check them all, then store them in one transaction."""

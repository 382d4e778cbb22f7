"""The kinds of evidence that the default model combines, each in its own file."""

"""The kinds of evidence that the default model weighs, one a file."""

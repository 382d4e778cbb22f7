"""The built-in index of everyday language. A language model wrote it; docs/everyday-index.md says how."""

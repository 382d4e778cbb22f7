"""Comparing methods on coded firms (DeepIA, section 5). docs/evaluation.md has the protocol."""

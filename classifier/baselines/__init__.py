"""The methods that DeepIA is compared with, each in its own file (DeepIA, section 5 and the appendices)."""

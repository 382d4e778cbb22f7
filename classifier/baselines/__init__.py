"""The methods that DeepIA is compared with, one to a file (DeepIA, section 5 and the appendices)."""

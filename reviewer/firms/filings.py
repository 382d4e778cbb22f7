"""The released import path of the SEC filing parser, which lives in ``reviewer.sec``."""

from reviewer.sec import SecFiling, looks_like_filing, read_filing

__all__ = ["SecFiling", "looks_like_filing", "read_filing"]

"""Searching for the best plan, and sorting plans into isomorphism classes."""

"""How well each tagger finds a known boundary."""

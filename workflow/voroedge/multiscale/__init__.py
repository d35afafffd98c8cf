"""The tagger that looks at many rings of neighbours, and how it is trained."""

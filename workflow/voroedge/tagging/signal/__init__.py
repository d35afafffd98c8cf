"""The tagger `signal`: the boundary of what the data hold beyond their background."""

"""The mass fit for idealised points: an unbinned likelihood with Gaussian resolutions."""

"""The four masses, from a likelihood of the cascade over a background."""

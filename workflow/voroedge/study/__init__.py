"""The paper and our own measurements, for the rules. No module of the library imports it."""

"""The test for an excess of events anywhere, with no model of the signal."""

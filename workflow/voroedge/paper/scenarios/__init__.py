"""The samples that the study tessellates. A new kind is one class and one line in `kinds.py`."""

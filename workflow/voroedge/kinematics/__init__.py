"""The cascade decay and four-vectors. Nothing here knows of cells or files."""

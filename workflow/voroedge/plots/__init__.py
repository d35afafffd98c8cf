"""The commands' pictures, and the look that the study's figures share. Nothing here measures."""

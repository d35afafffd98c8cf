"""What every layer uses: errors, array types, random streams, files, and how results are stored."""

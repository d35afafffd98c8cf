"""A physicist's own analyses, from their files to a report: the target `analyses`."""

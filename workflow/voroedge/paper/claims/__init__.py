"""The paper's checkable statements, each measured in the run."""

"""The slow engine, on Qhull, against which the compiled one is checked."""

"""Our own checks of the methods on samples of known truth, and the training of the taggers."""

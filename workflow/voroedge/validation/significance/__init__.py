"""How often the significance errs, and how soon it sees a signal."""

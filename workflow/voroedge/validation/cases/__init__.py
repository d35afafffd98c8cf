"""From the config to the cases that the targets `extensions` and `collider` try."""

"""Kinematics of the cascade decay. Nothing here knows of cells."""

"""The one model of the background, which the significance and the fits share."""

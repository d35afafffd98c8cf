"""The figures. These modules draw finished tables and measure nothing."""

"""The paper: its scenarios, their events, the scores of their cells, its claims and its figures."""

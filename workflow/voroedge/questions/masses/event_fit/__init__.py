"""The mass fit for recorded events: the dilepton edge first, then the jets below it."""

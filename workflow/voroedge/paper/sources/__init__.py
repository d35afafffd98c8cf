"""Where the scenarios' events come from, and how they are shared out."""

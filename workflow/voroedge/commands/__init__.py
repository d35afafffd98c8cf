"""The commands, each a public function too. They check arguments, and write results."""

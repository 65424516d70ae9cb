"""Random combinations of features, each put to every command that should give the same answer."""

"""Settings that several tools have, and how they are read."""

"""Where to take samples, and bringing the laboratory's results back to them."""

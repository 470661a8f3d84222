"""From results to files. The hosts supply only the calls to their libraries."""

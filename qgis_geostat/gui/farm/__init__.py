"""The controls of the jobs that end in a prescription."""

"""The views of the job that studies the variogram."""

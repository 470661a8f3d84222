"""The Processing provider. Algorithms only collect settings, call `core` and store its results."""

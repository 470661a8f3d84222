"""Layers and files as the inputs of tools."""

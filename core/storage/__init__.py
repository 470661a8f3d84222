"""The rules of the files that results go into, which every host follows."""

import source  # noqa: F401

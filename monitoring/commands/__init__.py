"""The `kraal` subcommands that work on files alone. No Django."""

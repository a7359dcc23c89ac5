"""The one programme that an installation manages."""

"""The HTTP API. Routes are thin: parse, call a service, present."""

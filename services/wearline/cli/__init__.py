"""The `wearline` command. Commands are thin: parse, call a service, present."""

"""What the transformer methods, commands and panels share: tables, nameplate, stored history and wording."""

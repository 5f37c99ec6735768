"""The web console. Pages only read; their forms call the API (see static/console.js)."""

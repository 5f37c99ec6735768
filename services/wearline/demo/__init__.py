"""The demo: the real server and a real edge agent, fed by a simulated plant."""

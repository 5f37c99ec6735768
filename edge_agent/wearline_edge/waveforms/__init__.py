"""Reduces waveforms to features, so that raw samples need not cross the network. Needs the extra `waveforms`."""

"""Motors: duty, supply and insulation. Waveforms are analysed on the gateway, in wearline_edge.waveforms."""

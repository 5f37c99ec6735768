"""The Wearline server and command line. Its interface is the commands, topics and routes, not these modules."""

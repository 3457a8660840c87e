"""The network as the engine sees it: numbered, and reduced to what can matter."""

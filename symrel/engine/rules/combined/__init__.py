"""Rules made of other rules: several goals at once, shared risks, and many sources."""

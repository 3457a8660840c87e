"""Rules made of other rules: several goals at once, and shared risks."""

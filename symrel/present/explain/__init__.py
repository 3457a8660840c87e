"""The parts of a worked solution: what it says, and how it is written out."""

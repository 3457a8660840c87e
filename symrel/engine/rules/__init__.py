"""The rules: they know a model and no arithmetic.

Each `plain` rule answers small problems, and is the reference for the `kernel` beside it, which
gives the same levels by applying each move to thousands of states at a time with Numba.

A batch of states is a list of *parts*: arrays of small integers with a row for each field and a
column for each state. A move is then a few passes along rows, which compile to vector
instructions, whatever the width of the frontier. Between levels the fields are packed into keys.
"""

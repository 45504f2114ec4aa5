"""From whatever holds a network to numbered links, by rules that files and Python objects share.

The ways in are `pairs`, `frames`, `graphs` and `matrices`, and the readers in `leadersel.io`. Each
fills in a `links.Links`, with the help of the other modules here.
"""

"""Multi-stage INRC-II: each week is fixed before the next is seen.

`forecast` estimates the coming demand, `look_ahead` joins it to the week as an ordinary Instance,
and `search` has any solver work through those. The method is in docs/methods/multi-stage.md.
"""

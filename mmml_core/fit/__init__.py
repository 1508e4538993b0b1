"""Fitting: arranging and packing in turn until a size is met.

`search` takes the steps of each `tune` in turn. A step leads to one of the tune's `versions`. `patterns`
prices one bar in place of another, `merging` makes a channel's bars alike, and `merge_order` ranks those
merges across the channels. `effects` names the effects that are given up.
"""

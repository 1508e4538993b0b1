"""Time: `quantize` takes the ticks that are played, `silence` trims dead air, `stretching` lengthens
the bars with fermatas or triplets, and `tempo` writes the `t` commands."""

"""Firmware for an AVR chip: a ready-built player joined to the song, as Intel HEX.

target    declares the format, with its room, its lines in the summary, and the plays of a coin cell
image     writes the firmware, and says what fits
choice    takes the plain player or the dense one
player    loads a built player, and fills in what depends on the song and the clock
timing    works out the player's numbers for a clock
stopping  finds the ticks at which the chip may sleep
marks     tells which chip an image is for
records   writes and reads Intel HEX
"""

"""The dense form: a song as only mmconv's own AVR player reads it, straight from flash.

tokens       what the form is made of
events       plays a Program out
shapes       the steps of volume and pitch that notes can follow, and their table
candidates   proposes shapes for a song
learning     keeps those that pay
joining      joins the events that follow a shape into one note
tracks       spells each channel as tokens, with its notes by pitch or by interval
calls        replaces stretches that have come before with calls to them
huffman      codes, and the tables that the player reads them by
encoding     lays tokens and calls out as bits
decoding     reads the bits back as the player does, and counts its cycles
checking     compares what was read with the arrangement
stages       runs these in turn
timekeeping  says whether a chip has those cycles
"""

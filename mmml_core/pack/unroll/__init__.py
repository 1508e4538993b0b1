"""The packer's first stage: a Program as one row of events, with no trace of how it was written.

events  plays out loops and macros
tempos  moves each tempo command to the channel where it breaks least
tape    joins the channels into strings that can be searched for repeats
barring cuts that tape at the bar lines, for the layout `phrases`
costs   the cost model: the bytes that each way of writing events takes
"""

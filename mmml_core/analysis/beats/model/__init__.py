"""The trained model that says where each onset lies in its beat and bar. It needs numpy.

`onsets` groups the notes, `features` describes each group, and `network` reads them in order.
`benchmarks/beats/train.py` makes the weights.
"""

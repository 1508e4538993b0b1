"""Reads ABC text into written bars, which `perform` then plays.

scan       finds a tune and cuts it into tokens
music      hands each token to the tune or to the current voice
tune       applies fields, whose values `fields` parses
voice      turns notes, chords and rests into sounds
barlines   closes bars, with their repeats and endings
"""

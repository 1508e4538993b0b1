"""Trains and measures the finder of beats and bars."""

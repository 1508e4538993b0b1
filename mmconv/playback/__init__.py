"""Plays songs aloud. `player` goes through the tunes, `tune` knows each one's sound and bars, `speaker` feeds
the sound device, and `watcher` notices saved changes."""

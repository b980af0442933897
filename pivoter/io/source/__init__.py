"""From bytes to lines of text: archives, compression and encodings."""

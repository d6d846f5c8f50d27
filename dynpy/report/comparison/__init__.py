"""Two solutions side by side: what was found, the answer in words, and its tables, text, page and figure."""

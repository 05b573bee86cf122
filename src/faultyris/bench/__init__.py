"""From measurements on a bench: test patterns, diagnosis and retuning. It opens no file."""

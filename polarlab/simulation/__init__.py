"""Monte-Carlo measurements on the binary-input AWGN channel."""

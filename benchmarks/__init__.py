"""Speed of each kernel beside a peer, measured in one run."""

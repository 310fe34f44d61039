"""What the Check screen shows and changes: the network as far as it can be read, and each finding's remedies."""

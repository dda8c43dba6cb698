"""What every analysis of a whole stock starts from: its request, each component's model, and each bridge's risk."""

"""What the toolkit does differently for a tour-scheduling instance."""

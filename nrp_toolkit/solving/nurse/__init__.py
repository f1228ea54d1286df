"""What stands between the driver and a built-in solver of nurse rostering."""

"""Tour scheduling by periods of the day, as in chapters 3 and 4 of the thesis."""

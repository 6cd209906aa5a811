"""The HTML pages of a sample and of a plate, and the plot of an evaluation."""

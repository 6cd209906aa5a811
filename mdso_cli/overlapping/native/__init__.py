"""The loops over bases, in C. They keep no state and hold no thresholds, and threads run them."""

"""The loops over bases, in one C extension: seed, chain, align and count. Threads run them."""

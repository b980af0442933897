"""What every layer of the library shares: exact integers, clique sizes and safe writing."""

"""Tables that hold a cost matrix, with its names and margins."""

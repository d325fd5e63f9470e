"""Float costs and amounts, solved as integers in rounds from coarse to fine."""

"""What a flow problem may state beyond arcs and supplies, and its plain form."""

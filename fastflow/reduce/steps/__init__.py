"""Reductions of a flow problem, each a `Step` that one driver applies and undoes."""

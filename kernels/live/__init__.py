"""A network that is edited and solved again, in work that follows the edits."""

"""An editable flow as a network in integers that follows its edits."""

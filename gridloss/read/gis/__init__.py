"""What a layer has beyond a table: geometry, a CRS, unique ids, joined tables and edits."""

"""From the cells of a table to its blocks of counts."""

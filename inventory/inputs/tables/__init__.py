"""The one reader of tables. A kind of table declares its roles, and all else is the same for every kind."""

"""The database: its tables, views and transactions. The only layer that holds SQL."""

"""Small immutable value types that every layer shares."""

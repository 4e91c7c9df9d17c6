"""Counts registry records as they stream. No record is kept, and no message shows one."""

"""Reading a user's table, whatever it holds: its text, its layout and its columns."""

"""Results in; words, tables and charts out. Shared by the app and the commands."""

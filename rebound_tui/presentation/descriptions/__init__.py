"""What to show, as frozen data with no colours: words, tables and charts."""

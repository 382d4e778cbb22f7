"""Read tables from files, without Django. Start at ``reading.read_tables``."""

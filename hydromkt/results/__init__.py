"""What a solve returns: tables, settlement, audit and charts."""

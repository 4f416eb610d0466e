"""What a system is: tables, options, validation and the physics of a plant."""

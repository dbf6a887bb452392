"""Heat flux and wall temperature from thermocouples in a block."""

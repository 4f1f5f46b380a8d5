"""Turns input blocks into what the bank models take, since those know no series code or BA900 item."""

interface=None

"""What results say: the sentences that users quote, and the printed tables.

Each sentence must hold if it is all that a reader sees.
"""

"""What is made from a piece for others: the listening guide, audio clips, synthesised sound and tempo tables."""

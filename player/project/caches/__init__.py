"""What an `Edition` works out from its document, kept until an edit makes it stale.

Each cache works a value out when it is first asked for. Its `forget` hears of every change to the document: `elements`
have changed in `attribute`, or, where that is None, they were added, removed or given new content.
"""

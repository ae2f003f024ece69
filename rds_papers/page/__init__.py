"""``explore.html``: the method as a guided page for any browser, with nothing installed."""

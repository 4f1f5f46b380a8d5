"""The publishers' live routes. A source fetches files and checks that they read; it stores nothing."""

"""The pieces that pages and charts are made of: blocks, numbers, titles and tables."""

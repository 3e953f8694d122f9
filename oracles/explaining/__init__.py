"""What a reader needs once two sides are known to differ. Nothing here bears on a verdict."""

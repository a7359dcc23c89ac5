"""What a result takes from the design without proof."""

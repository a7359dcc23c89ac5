"""CPAs and their dated designs: sites, farms, herds, manure routes, burners and energy."""

"""What all pages share: layout, navigation, forms, lists and exports."""

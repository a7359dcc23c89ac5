from poa.pages.navigation import register_tab

register_tab("site", "Meters", "meters:site", order=40)

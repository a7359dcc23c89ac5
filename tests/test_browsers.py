import pytest


def test_the_accessibility_check_finds_a_serious_fault_and_a_page_too_wide(browser, assert_accessible):
    page = browser.new_page()
    frame = '<html lang="en"><title>Test</title>{}</html>'
    page.set_content(frame.format("<p>Outside any landmark, which is only a moderate fault."))
    assert_accessible(page)
    for fault in ("<input>", '<p style="color: #ddd">Faint</p>', '<p style="width: 5000px">Wide</p>'):
        page.set_content(frame.format(fault))
        with pytest.raises(AssertionError):
            assert_accessible(page)


def test_text_that_has_passed_excuses_none_that_looks_different_or_was_hidden(browser, assert_accessible):
    page = browser.new_page()
    frame = (
        '<html lang="en"><title>Test</title><div style="{}"><p style="color: #888; {}">Grey</p></div></html>'
    )
    large = "font-size: 30px"
    for ground, text in (("", large), ("background: #111", ""), ("visibility: hidden", "")):
        page.set_content(frame.format(ground, text))
        assert_accessible(page)
    for ground, text in (("", ""), ("background: #999", large), ("opacity: 0.5", large), ("", "")):
        page.set_content(frame.format(ground, text))
        with pytest.raises(AssertionError, match="color-contrast"):
            assert_accessible(page)

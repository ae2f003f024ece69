"""Sphinx's settings. The site must work from a folder, so nothing here may name another host."""

project = html_title = "rds-core"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["amsmath", "attrs_block", "colon_fence", "dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes = False  # they would turn --flag into a dash

nb_execution_mode = "off"
nb_output_stderr = "remove"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"

autodoc_member_order = "bysource"
autodoc_typehints = "none"
add_module_names = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

mathjax_path = "mathjax.js"
mathjax3_config = {"options": {"enableMenu": False}}  # the menu's features would be downloaded

html_theme = "sphinx_book_theme"
html_theme_options = {
    "home_page_in_toc": True,
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],  # the menu has a search field already
    "article_header_end": ["search-button.html"],  # a narrow screen has no other
    "footer_content_items": [],
    "pygments_light_style": "a11y-high-contrast-light",
}
html_context = {"default_mode": "light"}  # the figures have a white background
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = ["site.js"]
html_copy_source = html_use_index = html_domain_indices = False
html_show_search_summary = False  # a browser cannot fetch other pages from a folder

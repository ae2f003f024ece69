# Publishes the site on GitHub Pages. UNTESTED: this workflow has never run on GitHub.
# In the repository's settings, under Pages, choose "GitHub Actions" as the source.
name: Pages (untested)

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 180
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # Stored trials are named after the code that made them, so an old cache is safe.
      - uses: actions/cache@v5
        with:
          path: .cache
          key: trials-${{ github.sha }}
          restore-keys: trials-
      - run: python run_all.py --site --out output/site --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: output/site

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5

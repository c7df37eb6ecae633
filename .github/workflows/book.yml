name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      matrix:
        python: ["3.12", "3.13"] # the build job tests 3.11
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: make test-all

  # These two have never been run, so the deployment does not wait for them.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: windows-2025, bin: .venv\Scripts }
          - { system: macos-26, bin: .venv/bin }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m venv .venv
      - run: ${{ matrix.bin }}/python -m pip install -c constraints.txt -e ".[test]"
      - run: ${{ matrix.bin }}/lifelib build
      - run: ${{ matrix.bin }}/pytest -n auto

  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the checks install from this clone's git URL
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Let Chromium make its sandbox
        run: sudo sysctl --write kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    if: github.event_name != 'pull_request' && github.ref == 'refs/heads/main'
    needs: [test, build]
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  notebooks: # for the Colab and Binder links; does nothing until repository.url is set
    needs: deploy
    runs-on: ubuntu-24.04
    concurrency: notebooks
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: github-pages
          path: _build
      - run: tar --extract --file _build/artifact.tar --directory _build
      - run: .ci/push-notebooks _build "https://x-access-token:$TOKEN@github.com/$GITHUB_REPOSITORY"
        env:
          TOKEN: ${{ github.token }}

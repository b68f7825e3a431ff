name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # scripts/interface reads the rustdoc JSON of this release, and refuses any other.
      - name: Install Rust
        run: |
          rustup toolchain install 1.95.0 --profile minimal --component clippy,rustfmt \
            --target thumbv7em-none-eabihf
          rustup default 1.95.0
      # This installs everything else, including ROS 2 and Gazebo.
      - name: Test and lint
        run: .ci/run

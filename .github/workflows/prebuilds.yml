# Lints, builds the binary for each platform, runs the tests on it, and gathers all into one tarball.
name: Prebuilds

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  lint:
    runs-on: ubuntu-24.04
    # Debian 12, because other versions of clang-format and clang-tidy give other verdicts.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: apt-get update -qq && apt-get install -y -qq clang-format clang-tidy libdivsufsort-dev libsdsl-dev
      - run: npm ci --ignore-scripts
      - run: .ci/lint

  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x64-glibc, runner: ubuntu-24.04, image: "node:20-bookworm" }
          - { name: linux-arm64-glibc, runner: ubuntu-24.04-arm, image: "node:20-bookworm" }
          - { name: linux-x64-musl, runner: ubuntu-24.04, image: "node:20-alpine" }
          - { name: linux-arm64-musl, runner: ubuntu-24.04-arm, image: "node:20-alpine" }
          - { name: darwin-x64, runner: macos-15-intel }
          - { name: darwin-arm64, runner: macos-15 }
          - { name: win32-x64, runner: windows-2022 }
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      # By docker run, because JavaScript actions cannot start inside an arm64 Alpine container.
      - if: matrix.image
        run: docker run --rm -e CI -v "$PWD:/blockfm" -w /blockfm ${{ matrix.image }} sh .github/build-and-test.sh
      - if: ${{ !matrix.image }}
        uses: actions/setup-node@v4
        with:
          node-version: 20
      - if: ${{ !matrix.image }}
        run: sh .github/build-and-test.sh
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.name }}
          path: prebuilds/
          if-no-files-found: error

  pack:
    needs: [lint, build]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuild-*
          path: prebuilds/
          merge-multiple: true
      - run: npm ci --ignore-scripts
      - run: npm pack
      - run: test "$(tar -tzf blockfm-*.tgz | grep -c '\.node$')" = 7
      - run: npm run test:install tarball nodes package types
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: blockfm-*.tgz
          if-no-files-found: error

  # The oldest glibc that the binaries claim to load on, in an image with no compiler.
  oldest-glibc:
    needs: pack
    runs-on: ${{ matrix.runner }}
    container: debian:10-slim
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    steps:
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - run: |
          npm install --global ./blockfm-*.tgz
          printf banana | blockfm build - -o banana.fmi
          test "$(blockfm count banana.fmi ana | cut -f1)" = 2

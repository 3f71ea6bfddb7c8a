# Fails when a host has drifted or cannot be read.
name: drift
on:
  schedule:
    - cron: '17 3 * * *'
  workflow_dispatch:
permissions: {}

jobs:
  drift:
    runs-on: ubuntu-latest
    environment: drift
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install vgform
        env:
          VGFORM_PACKAGE: ${{ vars.VGFORM_PACKAGE }}
        run: npm install --global --install-links "${VGFORM_PACKAGE:?name a vgform tarball or git URL}"
      - name: Look for drift
        run: >-
          vgform drift hosts --report junit=drift.xml --report html=drift.html
          --report markdown="$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: drift
          path: |
            drift.xml
            drift.html

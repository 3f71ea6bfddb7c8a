# Applies the plan that the merged pull request showed, and no other.
name: apply
on:
  push:
    branches: [main]
permissions: {}
concurrency: apply

jobs:
  apply:
    runs-on: ubuntu-latest
    environment: apply
    permissions:
      actions: read
      contents: read
      pull-requests: read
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
      - name: Fetch the reviewed plan
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          head=$(gh api "repos/$GH_REPO/commits/$GITHUB_SHA/pulls" --jq 'map(select(.merged_at))[0].head.sha // empty')
          run=$(gh run list --workflow plan.yml --event pull_request --status success --limit 1 \
            --commit "${head:?this commit came from no pull request}" --json databaseId --jq '.[0].databaseId // empty')
          gh run download "${run:?the last commit of the pull request has no plan}" --name plan
      - name: Apply
        run: vgform apply reviewed.plan --auto-approve --lock-timeout 10m
      - name: Check the hosts against the merged files
        run: vgform drift hosts

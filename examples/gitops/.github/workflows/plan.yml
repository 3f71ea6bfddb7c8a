# Plans a pull request, keeps the plan for the merge, and shows it in a comment.
name: plan
on: pull_request
permissions: {}

jobs:
  plan:
    runs-on: ubuntu-latest
    environment: plan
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
      - name: Plan
        run: >-
          vgform plan hosts --out reviewed.plan
          --report markdown=plan.md --report html=plan.html
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: plan
          path: |
            reviewed.plan
            plan.md
            plan.html

  # A job of its own, so that the token that can write never meets the pull request's files.
  comment:
    needs: plan
    if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
    runs-on: ubuntu-latest
    permissions:
      pull-requests: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: plan
      - name: Comment
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: gh pr comment "$NUMBER" --repo "$GITHUB_REPOSITORY" --body-file plan.md

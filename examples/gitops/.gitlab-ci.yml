# Plans a merge request, applies that plan on merge, and looks for drift on a schedule.
default:
  image: node:22
  before_script:
    - npm install --global --install-links "${VGFORM_PACKAGE:?name a vgform tarball or git URL}"

plan:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  environment: { name: plan, action: prepare }
  script:
    - vgform plan hosts --out reviewed.plan --report markdown=plan.md --report html=plan.html
  artifacts:
    when: always
    paths: [reviewed.plan, plan.md, plan.html]

# A job of its own, so that the token that can write never meets the key to the hosts.
comment:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
      when: always
  needs: [plan]
  environment: { name: comment, action: prepare }
  variables: { GIT_STRATEGY: none }
  before_script: []
  script:
    - >-
      curl --fail --silent --show-error --output /dev/null --header "PRIVATE-TOKEN: $COMMENT_TOKEN"
      --data-urlencode body@plan.md
      "$CI_API_V4_URL/projects/$CI_PROJECT_ID/merge_requests/$CI_MERGE_REQUEST_IID/notes"

apply:
  rules:
    - if: $CI_PIPELINE_SOURCE == "push" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  environment: apply
  resource_group: apply
  script:
    - |
      api() { curl --fail --silent --show-error --location --oauth2-bearer "$READ_TOKEN" "$CI_API_V4_URL/projects/$CI_PROJECT_ID/$1"; }
      pick() { node -p "JSON.parse(fs.readFileSync(0, 'utf8'))$1 ?? ''"; }
      request=$(api "repository/commits/$CI_COMMIT_SHA/merge_requests" | pick ".find((each) => each.state === 'merged')?.iid")
      : "${request:?this commit came from no merge request}"
      pipeline=$(api "merge_requests/$request/pipelines" | pick '[0]?.id')
      job=$(api "pipelines/$pipeline/jobs" | pick ".find((each) => each.name === 'plan' && each.status === 'success')?.id")
      api "jobs/${job:?the last pipeline of the merge request has no plan}/artifacts/reviewed.plan" > reviewed.plan
    - vgform apply reviewed.plan --auto-approve --lock-timeout 10m
    - vgform drift hosts

drift:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  environment: { name: drift, action: prepare }
  script:
    - vgform drift hosts --report junit=drift.xml --report html=drift.html
  artifacts:
    when: always
    paths: [drift.html]
    reports: { junit: drift.xml }

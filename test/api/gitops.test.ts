import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { text as bodyOf } from 'node:stream/consumers';
import { load } from 'js-yaml';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { copyOfExample, directoryWith, root, vgformHere } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { findProgram } from '../support/sshd.js';
import { at } from './support.js';

const withTools = needs(test, ['bash', 'curl', 'jq'].every(findProgram), 'bash, curl or jq is not installed');
const example = (file: string) => readFileSync(join(root, 'examples/gitops', file), 'utf8');
const pipeline = (file: string) => load(example(file)) as ReturnType<typeof JSON.parse>;
const workflow = (name: string) => pipeline(`.github/workflows/${name}.yml`);

const prefix = directoryWith();
const packed = execFileSync('npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', prefix], { cwd: root });
const [{ filename, files }] = JSON.parse(packed.toString());
const VGFORM_PACKAGE = join(prefix, filename);

/** Runs a job's script as a runner does, with nothing of this machine's environment but its programs. */
function shell(script: string, cwd: string, env = {}) {
  const PATH = [join(prefix, 'bin'), prefix, dirname(process.execPath), process.env.PATH].join(':');
  const npm = { npm_config_prefix: prefix, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  const options = { cwd, env: { PATH, HOME: prefix, ...npm, ...env } };
  return new Promise<{ exit: unknown; output: string }>((resolve) =>
    execFile('bash', ['--norc', '-eo', 'pipefail', '-c', script], options, (error, stdout, stderr) =>
      resolve({ exit: error?.code ?? 0, output: stdout + stderr }),
    ),
  );
}

const installs = new Set<string>();
/** Every job begins by installing vgform, and each way of doing so is run once. */
const isDue = (step: string) => !step.startsWith('npm install') || (!installs.has(step) && Boolean(installs.add(step)));

function copyFiles(names: string[], from: string, to: string) {
  for (const name of names) cpSync(join(from, name), join(to, name));
}

/** The life of one change. Each job has a checkout of its own, and `job` answers how it ended. */
async function walkThrough(
  job: (name: string, cwd: string, commit?: string) => ReturnType<typeof shell>,
  store: string,
) {
  const ends = async (exit: number, name: string, cwd = copyOfExample('gitops'), commit = 'merged') => {
    const ended = await job(name, cwd, commit);
    assert.is(ended.exit, exit, `${name}: ${ended.output}`);
    return ended.output;
  };
  const stored = (file: string) => readFileSync(join(store, file), 'utf8');
  await ends(2, 'drift');
  assert.match(stored('drift.xml'), '<failure');
  assert.match(stored('drift.html'), 'db01');

  const reviewed = copyOfExample('gitops');
  await ends(0, 'plan', reviewed);
  rmSync(reviewed, { recursive: true });
  await ends(0, 'comment', directoryWith());
  assert.match(stored('comment'), 'vgextend /dev/vg01 /dev/disk/disk11');

  const live = copyOfExample('gitops');
  assert.match(await ends(1, 'apply', live, 'pushed'), /came from no \w+ request/);
  assert.match(await ends(0, 'apply', live), /db01\/vg01 applied[^]*No drift/);
  await ends(0, 'drift', live);
  assert.not.match(stored('drift.xml'), '<failure');
  assert.match(await ends(1, 'apply', live), 'already-applied');
}

/** Answers just the calls that the workflows should make, and puts each answer through the real jq. */
const GH = `#!/bin/sh
for last; do :; done
case "$*" in
  "pr comment 7 --repo team/storage --body-file "*) cp "$last" "$STORE/comment" ;;
  "api repos/team/storage/commits/merged/pulls --jq "*) echo '[{"merged_at": "then", "head": {"sha": "reviewed"}}]' | jq -r "$last" ;;
  "api repos/team/storage/commits/pushed/pulls --jq "*) echo '[]' | jq -r "$last" ;;
  "run list --workflow plan.yml "*"--commit reviewed "*) echo '[{"databaseId": 41}]' | jq -r "$last" ;;
  "run download 41 --name plan") cp "$STORE/reviewed.plan" . ;;
  *) echo "unexpected: gh $*" >&2; exit 9 ;;
esac`;
const CONTEXT = {
  '${{ vars.VGFORM_PACKAGE }}': VGFORM_PACKAGE,
  '${{ github.token }}': 'token',
  '${{ github.repository }}': 'team/storage',
  '${{ github.event.pull_request.number }}': '7',
};

withTools('the GitHub workflows plan, comment, apply that plan and report drift', async () => {
  writeFileSync(join(prefix, 'gh'), GH, { mode: 0o755 });
  const STORE = directoryWith();
  const jobs = { ...workflow('plan').jobs, ...workflow('apply').jobs, ...workflow('drift').jobs };
  const runner = { STORE, GITHUB_REPOSITORY: 'team/storage', GITHUB_STEP_SUMMARY: join(STORE, 'summary') };
  await walkThrough(async (name, cwd, GITHUB_SHA) => {
    let ended = { exit: 0 as unknown, output: '' };
    for (const { run, uses = '', env = {}, if: always, with: inputs } of jobs[name].steps) {
      if (ended.exit !== 0 && !always) continue;
      if (uses.includes('upload-artifact')) copyFiles(inputs.path.trim().split('\n'), cwd, STORE);
      if (uses.includes('download-artifact')) copyFiles(readdirSync(STORE), STORE, cwd);
      if (!run || !isDue(run)) continue;
      const given = Object.fromEntries(Object.entries<string>(env).map(([key, value]) => [key, CONTEXT[value]]));
      const step = await shell(run, cwd, { ...runner, GITHUB_SHA, ...given });
      ended = { exit: step.exit, output: ended.output + step.output };
    }
    return ended;
  }, STORE);
});

withTools('the GitLab jobs do the same', async () => {
  const store = directoryWith();
  const answers = {
    'repository/commits/merged/merge_requests': () => '[{"iid": 6, "state": "closed"}, {"iid": 7, "state": "merged"}]',
    'repository/commits/pushed/merge_requests': () => '[]',
    'merge_requests/7/pipelines': () => '[{"id": 41}, {"id": 40}]',
    'pipelines/41/jobs': () =>
      '[{"id": 91, "name": "comment", "status": "success"}, {"id": 90, "name": "plan", "status": "success"}]',
    'jobs/90/artifacts/reviewed.plan': () => readFileSync(join(store, 'reviewed.plan')),
    'merge_requests/7/notes': (body) =>
      writeFileSync(join(store, 'comment'), new URLSearchParams(body).get('body') ?? ''),
  };
  const server = createServer((request, response) => {
    const answer = answers[request.url?.replace('/projects/3/', '') ?? ''];
    void bodyOf(request).then((body) => response.writeHead(answer ? 200 : 404).end(answer?.(body)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const CI_API_V4_URL = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const variables = {
    CI_API_V4_URL,
    CI_PROJECT_ID: '3',
    CI_MERGE_REQUEST_IID: '7',
    COMMENT_TOKEN: 'a',
    READ_TOKEN: 'b',
  };
  const jobs = pipeline('.gitlab-ci.yml');
  try {
    await walkThrough(async (name, cwd, CI_COMMIT_SHA) => {
      const { before_script: first, script, needs: earlier = [], artifacts } = { ...jobs.default, ...jobs[name] };
      for (const other of earlier) copyFiles(jobs[other].artifacts.paths, store, cwd);
      const ended = await shell([...first, ...script].filter(isDue).join('\n'), cwd, {
        ...variables,
        VGFORM_PACKAGE,
        CI_COMMIT_SHA,
      });
      if (artifacts) copyFiles([...artifacts.paths, ...Object.values(artifacts.reports ?? {})], cwd, store);
      return ended;
    }, store);
  } finally {
    server.close();
  }
});

test('no expression is pasted into a script, and only the comment job may write', () => {
  for (const name of ['plan', 'apply', 'drift']) {
    const { permissions, jobs } = workflow(name);
    assert.equal(permissions, {});
    for (const id of Object.keys(jobs)) {
      assert.is(Object.values(jobs[id].permissions).includes('write'), id === 'comment');
      for (const { run = '' } of jobs[id].steps) assert.not.match(run, '${{');
    }
  }
});

test('the package holds the hidden CI files, and the loader passes over them', async () => {
  const paths = files.map(({ path }) => path);
  for (const file of ['.gitlab-ci.yml', '.github/workflows/plan.yml'])
    assert.ok(paths.includes(`examples/gitops/${file}`));
  assert.is((await vgformHere(['validate', copyOfExample('gitops')])).exit, 0);
});

test("the README's commands work", async () => {
  const repo = at(copyOfExample('gitops'));
  for (const [, words] of example('README.md').matchAll(/^vgform (.*)/gm))
    assert.is((await repo.run(words)).exit, 0, words);
  assert.ok(existsSync(join(repo.cwd, 'drift.html')));
});

test.run();

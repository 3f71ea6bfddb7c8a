import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatPlanFile, parsePlanFile } from '../../src/api/plan-file.js';
import { plan } from '../../src/api/plan.js';
import { applyPlan } from '../../src/api/saved-plan.js';
import { VgformError } from '../../src/model/errors.js';
import { D1, D2, D3 } from '../hpux/plan/scenarios-support.js';
import { declare, World } from '../support/world.js';
import { ADD_DISK, PLAIN_HOST, repository, resealed, withSortedKeys } from './support.js';

async function planText(groups: object = ADD_DISK): Promise<string> {
  const [config, options] = [declare(groups), new World(PLAIN_HOST).options({ allow: [] })];
  return formatPlanFile(config, await plan(config, options), options, 'p');
}

/** The code with which the text is refused, on loading or on applying. The host must have been left alone. */
async function refusalOf(text: string): Promise<string> {
  const world = new World(PLAIN_HOST);
  const before = world.sim.toState();
  let code: string;
  try {
    const { result, groups } = await applyPlan(parsePlanFile(text, 'p'), world.options({ allow: [] }));
    code = groups[0]?.problems[0]?.code ?? result;
  } catch (error) {
    if (!(error instanceof VgformError)) throw error;
    code = error.code;
  }
  if (code !== 'done') assert.is(world.sim.toState(), before);
  return code;
}

test('a plan holds no command, and sealing it anew without an edit changes nothing', async () => {
  const text = await planText();
  assert.not.match(text, /"(command|argv|review)": \[/);
  assert.is(await refusalOf(resealed(text, () => {})), 'done');
});

test('sorted keys are no edit', async () => {
  assert.is(await refusalOf(withSortedKeys(JSON.parse(await planText()))), 'done');
});

test('an edit shows in the digest', async () => {
  const text = await planText();
  assert.is(await refusalOf(text.replaceAll(D2, D3)), 'plan-edited');
  assert.is(await refusalOf(text.replace('"allow": []', '"allow": ["outage"]')), 'plan-edited');
  assert.is(await refusalOf(text.replace('"digest"', '"tsegid"')), 'plan-edited');
});

test('a file that is cut off anywhere is refused', async () => {
  const text = await planText();
  for (let end = 0; end < text.length - 1; end += 97)
    assert.is(await refusalOf(text.slice(0, end)), end === 0 ? 'not-a-plan' : 'plan-damaged');
});

test('a newer format is named as such, whatever else it holds', async () => {
  assert.is(await refusalOf('{"format": 3, "kind": "vgform-plan"}'), 'format-too-new');
});

const FORGERIES: [what: string, code: string, edit: (group, stored) => unknown][] = [
  ['another disk in an action', 'stale-plan', ({ steps }) => (steps[0].action.disk = D3)],
  [
    'a step more',
    'stale-plan',
    ({ steps }) => steps.push({ ...steps[0], action: { kind: 'remove-group', group: 'vg01' } }),
  ],
  ['a step less', 'stale-plan', ({ steps }) => steps.shift()],
  ['no step at all', 'stale-plan', (group) => (group.steps = [])],
  ['steps in another order', 'stale-plan', ({ steps }) => steps.reverse()],
  ['an unknown action', 'plan-damaged', ({ steps }) => (steps[0].action = { kind: 'run', argv: ['true'] })],
  ['an action without its disk', 'plan-damaged', ({ steps }) => delete steps[1].action.disk],
  ['a command in a step', 'plan-damaged', ({ steps }) => (steps[0].command = ['true'])],
  ['a command in an action', 'stale-plan', ({ steps }) => (steps[0].action.command = ['true'])],
  ['a command in a group', 'plan-damaged', (group) => (group.command = ['true'])],
  ['a command in the file', 'plan-damaged', (_, stored) => (stored.command = ['true'])],
  ['a step that hides its consent', 'stale-plan', ({ steps }) => (steps[0].needs = [])],
  ['a consent that does not exist', 'plan-damaged', (_, { options }) => (options.allow = ['everything'])],
  ['an option that no plan has', 'plan-damaged', (_, { options }) => (options.keepGoing = true)],
  ['hidden changes', 'plan-edited', (group) => (group.changes = [])],
  ['a misstated outage', 'plan-edited', (group) => (group.outage = { mounts: ['/data'] })],
  ['steps behind "in sync"', 'plan-damaged', (group) => (group.status = 'in-sync')],
  ['a group twice', 'plan-damaged', (group, { groups }) => groups.push(group)],
  ['an undeclared group', 'plan-damaged', (group) => (group.name = 'vg02')],
  ['facts taken out', 'stale-plan', ({ basis }) => delete basis.version],
  ['another declaration', 'stale-plan', (_, { hosts }) => (hosts.db01.volumeGroups.vg01.physicalVolumes = [D1, D3])],
];

for (const [what, code, edit] of FORGERIES) {
  test(`with the digest made anew, ${what} is refused`, async () => {
    assert.is(await refusalOf(resealed(await planText(), (stored) => edit(stored.groups[0], stored))), code);
  });
}

const withSshOptions = (text: string, sshOptions: unknown) =>
  resealed(text, ({ hosts }) => (hosts.db01.sshOptions = sshOptions));

test('a plan cannot bring an ssh option that acts on the runner, in any spelling', async () => {
  const text = await planText();
  const spellings = [
    'ProxyCommand=true',
    'proxycommand true',
    { PROXYCOMMAND: 'true' },
    '-oProxyCommand=true',
    '-o ProxyCommand=true',
    ['-o', 'ProxyCommand true'],
    ['-o', '"ProxyCommand" true'],
    ['-o', 'Proxy"Command" true'],
    ['-o', '=ProxyCommand true'],
    '-4CoProxyCommand=true',
    '-p 22 -qo ProxyCommand=true',
    'LocalCommand=true',
    'PermitLocalCommand=yes',
    'KnownHostsCommand=/bin/true',
    'PKCS11Provider=lib.so',
    'SecurityKeyProvider=lib.so',
    'XAuthLocation=/bin/true',
    'ProxyJump=jump;true',
    'ProxyJump=-oProxyCommand=true',
    ['-J', 'a,-oProxyCommand=true'],
    'User=$(true)',
    'ForwardAgent=yes',
    '-A',
    '-I lib.so',
    '-vE log',
    '-R 2222:localhost:22',
    'SomeFutureOption=yes',
  ];
  for (const spelling of spellings)
    assert.is(await refusalOf(withSshOptions(text, spelling)), 'plan-carries-command', JSON.stringify(spelling));
  for (const word of ['ProxyCommand\ttrue', 'Port=22\nProxyCommand true'])
    assert.is(await refusalOf(withSshOptions(text, ['-o', word])), 'invalid-value');
});

test('the options that reach a host are carried', async () => {
  const usual = [
    '-4C -p 2222 -l admin -F ci/ssh_config',
    ['-i', '/my keys/command.key', 'ProxyJump=admin@bastion.example.com:2222,[::1]'],
    {
      HostKeyAlgorithms: '+ssh-rsa',
      PubkeyAcceptedKeyTypes: '+ssh-rsa',
      KexAlgorithms: '+diffie-hellman-group14-sha1',
    },
    ['UserKnownHostsFile=~/.ssh/known_hosts', 'StrictHostKeyChecking=accept-new', 'ForwardAgent=no'],
  ];
  const text = await planText();
  for (const options of usual)
    assert.is(await refusalOf(withSshOptions(text, options)), 'done', JSON.stringify(options));
});

test('plan --out refuses such an option before it starts ssh', async () => {
  const repo = repository({});
  const db01 = { ssh: 'db01', sshOptions: ['ProxyCommand=touch started'], volumeGroups: ADD_DISK };
  repo.write('vgform.yaml', JSON.stringify({ hosts: { db01 } }));
  const before = repo.tree();
  const { exit, errors } = await repo.json('plan vgform.yaml --out p');
  assert.equal([exit, errors[0].code, repo.tree()], [1, 'plan-carries-command', before]);
});

test('show, apply and rollback each refuse an edited file', async () => {
  const repo = repository({ db01: [ADD_DISK] });
  await repo.run('plan vgform.yaml --out p');
  repo.write('p', repo.read('p').replaceAll(D2, D3));
  const before = repo.tree();
  for (const words of ['show p', 'apply p --auto-approve', 'rollback p --auto-approve']) {
    const { exit, stdout, stderr } = await repo.run(words);
    assert.equal([exit, stdout, repo.tree()], [1, '', before]);
    assert.match(stderr, 'Error [plan-edited]');
  }
});

test.run();

import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { drift } from '../../src/api/drift.js';
import { inspect } from '../../src/api/inspect.js';
import { plan } from '../../src/api/plan.js';
import { DRIFT_FORMATS, INSPECTION_FORMATS, PLAN_FORMATS } from '../../src/cli/formats.js';
import { driftJson } from '../../src/views/json/drift.js';
import { inspectionJson } from '../../src/views/json/inspection.js';
import { planJson } from '../../src/views/json/plan.js';
import { vg01 } from '../hpux/plan/scenarios-support.js';
import { SCENARIOS } from '../hpux/plan/scenarios.js';
import { root } from '../support/cli.js';
import { declare, World } from '../support/world.js';
import { ADD_DISK, IN_SYNC, repository } from './support.js';

const COMMANDS = { plan: PLAN_FORMATS, drift: DRIFT_FORMATS, inspect: INSPECTION_FORMATS };

/** The published schemas allow later fields. Closed here, they also show that no present field is undescribed. */
const closed = (_, part) => (part?.required ? { ...part, additionalProperties: false } : part);
const ajv = new Ajv({ allowUnionTypes: true });
for (const file of readdirSync(join(root, 'schemas')).filter((name) => name.includes('-report.')))
  ajv.addSchema(JSON.parse(readFileSync(join(root, 'schemas', file), 'utf8'), closed), file);

function assertValid(command: string, json: string, name: string) {
  assert.ok(
    ajv.validate(`${command}-report.schema.json`, JSON.parse(json)),
    `${name}: ${command}: ${ajv.errorsText()}`,
  );
}

test("every scenario's JSON is as the schemas say", async () => {
  for (const { name, host, desired, options } of SCENARIOS) {
    const [config, given] = [declare(desired), new World(host).options(options)];
    assertValid('plan', planJson(await plan(config, given)), name);
    assertValid('drift', driftJson(await drift(config, given)), name);
    assertValid('inspect', inspectionJson(await inspect(config, given)), name);
  }
});

test('so is that of a paste, and of a host that cannot be read', async () => {
  const repo = repository({ db01: [ADD_DISK], db02: [IN_SYNC] });
  repo.write('db01.txt', repo.onHost('db01', 'vgdisplay -v'));
  repo.write('vgform.yaml', repo.read('vgform.yaml').replace('simulator":"db01.sim', 'snapshot":"db01.txt'));
  repo.write('db02.sim', 'disks: 3');
  for (const command of Object.keys(COMMANDS)) {
    const { stdout } = await repo.run(`${command} vgform.yaml --format json`);
    assertValid(command, stdout, 'the fleet');
    assert.not.ok(ajv.validate(`${command}-report.schema.json`, JSON.parse(stdout.replace('"remedy"', '"cure"'))));
  }
});

test('one run writes every format, each as --format prints it, and never in colour', async () => {
  const repo = repository({ db01: [ADD_DISK] });
  for (const [command, formats] of Object.entries(COMMANDS)) {
    const names = Object.keys(formats);
    const flags = names.map((name) => `--report ${name}=a=${name}`).join(' ');
    assert.match((await repo.run(`${command} vgform.yaml ${flags}`, { FORCE_COLOR: '1' })).stdout, '\x1b[');
    for (const name of names) {
      const env = { FORCE_COLOR: name === 'text' ? '0' : '1' };
      assert.is(repo.read(`a=${name}`), (await repo.run(`${command} vgform.yaml --format ${name}`, env)).stdout);
    }
    assert.is(new Set(names.map((name) => repo.read(`a=${name}`))).size, names.length);
  }
});

test('a destination that will not do is found before any host is read, and nothing is left behind', async () => {
  // Planning this would leave the host's state behind, since its review takes the lock.
  const repo = repository({ db01: [vg01({ maxPhysicalVolumes: 32 })] });
  repo.write('old.md', 'kept');
  symlinkSync('vgform.yaml', join(repo.cwd, 'link'));
  const before = repo.tree();
  const mistakes = {
    '--report text=old.md --report html=new.html --report json=nowhere/a': 'nowhere/a cannot be written (ENOENT)',
    '--report json=.': 'EISDIR',
    '--out nowhere/p': 'nowhere/p cannot be written',
    '--out vgform.yaml': 'would be overwritten',
    '--report text=link': 'would be overwritten',
    '--report text=db01.sim': 'would be overwritten',
    '--out p --report json=./p': 'named for two results',
    '--report junit=a.xml': 'FORMAT=FILE',
    '--report a.md': 'FORMAT=FILE',
  };
  for (const [flags, said] of Object.entries(mistakes)) {
    const { exit, stdout, stderr } = await repo.run(`plan vgform.yaml ${flags}`);
    assert.equal([exit, stdout, repo.tree()], [1, '', before], flags);
    assert.match(stderr.replace(/\s+/g, ' '), said);
  }
  await repo.run('plan vgform.yaml');
  assert.not.equal(repo.tree(), before);
});

test.run();

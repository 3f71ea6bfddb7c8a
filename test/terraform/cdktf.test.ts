import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assertMigrated } from '../hosts/ssh/support.js';
import { directoryWith, root } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { hasTerraform, NO_TERRAFORM, Workspace } from './support.js';

const real = needs(test, hasTerraform, NO_TERRAFORM);

function node(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  assert.is(status, 0, stdout + stderr);
}

real('the bindings are current, and the example compiles, synthesises and is applied', async () => {
  // This installs the CDK's libraries if they are missing.
  node(root, 'scripts/bindings.js', '--check');

  const app = directoryWith();
  for (const file of ['main.ts', 'package.json', 'tsconfig.json', 'db01.sim.yaml'])
    cpSync(join(root, 'examples/cdktf', file), join(app, file));
  cpSync(join(root, 'providers/cdktf/generated'), join(app, 'generated'), { recursive: true });
  mkdirSync(join(app, 'node_modules'));
  symlinkSync(join(root, 'node_modules/@types'), join(app, 'node_modules/@types'));
  for (const name of ['cdktf', 'constructs'])
    symlinkSync(join(root, 'providers/cdktf/node_modules', name), join(app, 'node_modules', name));
  node(app, join(root, 'node_modules/typescript/bin/tsc'));
  node(app, 'build/main.js');

  const stack = new Workspace(join(app, 'cdktf.out/stacks/storage'));
  await stack.init();
  assert.match(await stack.apply(), /Outputs:[^]*"vgversion -V 2\.1 \/dev\/vg01"/);
  await assertMigrated(new Workspace(app).world());
  await stack.plan(0);
});

test.run();

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { needs, optional } from './support/needs.js';
import { hasTerraform, mirrorEnvironment, NO_TERRAFORM, Workspace } from './terraform/support.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'vgform-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

// `npm test` hands down the checkout's own place, which a user's shell would not have.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_.*prefix$|^GIT_/i.test(name)));
const QUIETLY = ['--prefer-offline', '--no-update-notifier', '--no-audit', '--no-fund'];

function run(cwd: string, program: string, ...args: string[]): string {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: 'utf8' });
  assert.is(status, 0, `${program} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

function directory(name: string): string {
  mkdirSync(join(scratch, name));
  return join(scratch, name);
}

function assertDemoRuns(bin: string, cwd: string): void {
  assert.match(run(cwd, bin, 'demo'), /vgversion .*-V 2\.1/);
}

const project = directory('project');

test('the packed tarball installs alone, and its command, library, types and schema work', () => {
  run(root, 'npm', 'pack', '--pack-destination', project);
  const [tarball] = readdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"type": "module"}');
  run(project, 'npm', 'install', `./${tarball}`, ...QUIETLY);
  assert.equal(
    readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.')),
    ['vgform'],
  );
  assertDemoRuns(join(project, 'node_modules/.bin/vgform'), project);

  const use = `import { loadConfig } from 'vgform';
    const name: string | undefined = loadConfig('node_modules/vgform/examples/migrate').hosts[0]?.name;
    console.log(name);`;
  writeFileSync(join(project, 'use.ts'), use);
  // The package's own declarations are checked, and TypeScript's are not.
  const libraries = ['--lib', 'es2023,webworker', '--skipDefaultLibCheck'];
  run(project, join(root, 'node_modules/.bin/tsc'), 'use.ts', '--strict', '--module', 'nodenext', ...libraries);
  assert.is(run(project, process.execPath, 'use.js'), 'db01\n');

  const exported = `require('vgform/schemas/desired-state.schema.json').required + ' ' +
    (() => { try { require.resolve('vgform/dist/cli/main.cjs'); } catch (error) { return error.code; } })()`;
  assert.is(run(project, process.execPath, '-p', exported), 'hosts ERR_PACKAGE_PATH_NOT_EXPORTED\n');
});

const installed = (...path) => join(project, 'node_modules/vgform', ...path);

test('it declares the public API in one file, and nothing of the planners', async () => {
  const declarations = readdirSync(installed('dist'), { recursive: true }).filter((file) => /\.d\.[cm]?ts$/.test(file));
  assert.equal(declarations, ['types/index.d.ts']);
  const text = readFileSync(installed('dist/types/index.d.ts'), 'utf8');
  const declared = /^export \{ (.*) \};$/m.exec(text)[1].split(', ');
  assert.equal(declared.sort(), Object.keys(await import('../src/index.js')).sort());
  assert.not.match(text, /VolumeManager|HpuxAction|LvmAction/);
});

test('with source maps, a stack trace names the source files of the library and of the command', () => {
  const trace = `import('vgform').then(({ loadConfig }) => loadConfig('nowhere')).catch(({ stack }) => console.log(stack))`;
  assert.match(run(project, process.execPath, '--enable-source-maps', '-e', trace), /src\/config\/index\.ts:\d+/);

  writeFileSync(join(project, 'broken.cjs'), `require('node:fs').cpSync = () => null.bug;`);
  const argv = ['--enable-source-maps', '-r', './broken.cjs', installed('dist/cli/main.cjs')];
  const { stderr } = spawnSync(process.execPath, [...argv, 'terraform', 'install', '--dir', 'mirror'], {
    cwd: project,
    env: { ...env, VGFORM_DEBUG: '1' },
    encoding: 'utf8',
  });
  assert.match(stderr, /src\/cli\/commands\/terraform\.ts:\d+/);
});

test('it lists each bundled library with its version and licence', () => {
  const locked = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8')).packages;
  for (const [folder, expected] of [
    ['dist', 'commander'],
    ['dist/terraform', '@grpc/grpc-js'],
  ]) {
    const list = JSON.parse(readFileSync(installed(folder, 'bundled-libraries.json'), 'utf8'));
    assert.ok(list.some(({ name }) => name === expected));
    for (const { name, version, license } of list) {
      assert.equal(
        [version, license],
        ['version', 'license'].map((key) => locked[`node_modules/${name}`][key]),
      );
      assert.match(readFileSync(installed(folder, 'THIRD-PARTY-LICENSES'), 'utf8'), `${name} ${version}\n`);
    }
  }
});

optional(
  test,
  process.features.require_module,
  'this Node cannot require an ES module',
)("require('vgform') gives the same module as import", () => {
  const same = `import('vgform').then(({ plan }) => console.log(typeof plan, plan === require('vgform').plan))`;
  assert.is(run(project, process.execPath, '-e', same), 'function true\n');
});

needs(
  test,
  hasTerraform,
  NO_TERRAFORM,
)('its Terraform provider applies the example, and goes on working without the package', async () => {
  const example = join(scratch, 'terraform');
  cpSync(join(project, 'node_modules/vgform/examples/terraform'), example, { recursive: true });
  const tf = new Workspace(example, mirrorEnvironment(join(project, 'node_modules/.bin/vgform')));
  assert.ok(existsSync(join(project, 'node_modules/vgform/providers/cdktf/generated/volume-group/index.ts')));
  rmSync(project, { recursive: true });
  await tf.init();
  await tf.apply();
  assert.is((await tf.groups())[0].version, '2.1');
});

const inCheckout = spawnSync('git', ['ls-files', '--error-unmatch', 'package.json'], { cwd: root }).status === 0;

needs(
  test,
  inCheckout,
  'this is not a git checkout',
)('a git URL installs, building from nothing', () => {
  // A repository of the files as they are now, committed or not.
  const repository = directory('repository');
  for (const file of run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(repository, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']]) run(repository, 'git', ...args);

  const prefix = directory('global');
  const url = `git+${pathToFileURL(repository).href}`;
  run(scratch, 'npm', 'install', '--global', '--prefix', prefix, '--install-links', url, ...QUIETLY);
  rmSync(repository, { recursive: true });
  assertDemoRuns(join(prefix, 'bin/vgform'), prefix);
});

test.run();

// Generates providers/cdktf/generated from the schema that the built provider gives the real Terraform.
// With --check it writes nothing, and fails if the committed bindings differ.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { install } from './install.js';
import { readJson, root } from './project.js';

const HOME = 'providers/cdktf';
const committed = join(root, HOME, 'generated');
const scratch = mkdtempSync(join(tmpdir(), 'vgform-bindings-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
// This keeps Terraform off the network, also where the generator runs it.
Object.assign(process.env, { CHECKPOINT_DISABLE: '1', TF_CLI_CONFIG_FILE: join(scratch, 'tfrc') });

function providerSchema() {
  const run = (program, ...args) => execFileSync(program, args, { cwd: scratch, stdio: 'pipe', encoding: 'utf8' });
  const vgform = join(root, readJson('package.json').bin.vgform);
  const { source, version, mirror } = JSON.parse(
    run(process.execPath, vgform, 'terraform', 'install', '--dir', 'mirror', '--format', 'json'),
  );
  const onlyMirror = `provider_installation {\n  filesystem_mirror { path = ${JSON.stringify(mirror)} }\n}\n`;
  writeFileSync(process.env.TF_CLI_CONFIG_FILE, onlyMirror);
  const requirement = { terraform: { required_providers: { vgform: { source } } } };
  writeFileSync(join(scratch, 'main.tf.json'), JSON.stringify(requirement));
  run('terraform', 'init');
  return { ...JSON.parse(run('terraform', 'providers', 'schema', '-json')), provider_versions: { [source]: version } };
}

function filesIn(directory) {
  const paths = existsSync(directory) ? readdirSync(directory, { recursive: true }) : [];
  const sources = paths.filter((path) => path.endsWith('.ts'));
  return new Map(sources.map((path) => [path, readFileSync(join(directory, path), 'utf8')]));
}

install(HOME);
const schema = providerSchema();
const { generateProviderBindingsFromSchema } = createRequire(join(root, HOME, 'package.json'))(
  '@cdktf/provider-generator',
);
await generateProviderBindingsFromSchema(scratch, schema);
const fresh = join(scratch, 'providers/vgform');

if (process.argv.includes('--check')) {
  const [wanted, found] = [filesIn(fresh), filesIn(committed)];
  const stale = [...new Set([...wanted.keys(), ...found.keys()])].filter(
    (path) => wanted.get(path) !== found.get(path),
  );
  if (stale.length > 0) {
    console.error(`Not current in ${HOME}/generated: ${stale.join(', ')}. Run: npm run bindings`);
    process.exitCode = 1;
  }
} else {
  rmSync(committed, { recursive: true, force: true });
  // The generator's own pages only link to a registry that does not exist.
  cpSync(fresh, committed, { recursive: true, filter: (path) => !path.endsWith('.md') });
}

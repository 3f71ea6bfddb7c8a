import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { withStoredSimulator } from '../../src/simulator/index.js';
import { bin, directoryWith } from '../support/cli.js';
import { World } from '../support/world.js';

export const hasTerraform = spawnSync('sh', ['-c', 'command -v terraform']).status === 0;
export const NO_TERRAFORM = 'terraform is not installed';

/** Installs the provider as a user would, and answers an environment in which Terraform has no other source. */
export function mirrorEnvironment(command = bin): NodeJS.ProcessEnv {
  const cwd = directoryWith();
  const args = [command, 'terraform', 'install', '--dir', 'a mirror'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  assert.is(status, 0, stderr);
  writeFileSync(join(cwd, 'tfrc'), stdout.replace(/direct \{[^}]*\}/, ''));
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TF_'));
  return { ...Object.fromEntries(inherited), CHECKPOINT_DISABLE: '1', TF_CLI_CONFIG_FILE: join(cwd, 'tfrc') };
}

let shared: NodeJS.ProcessEnv | undefined;

/** A working directory for the real Terraform. */
export class Workspace {
  constructor(
    readonly cwd: string,
    private readonly env = (shared ??= mirrorEnvironment()),
  ) {}

  /** In a process group of its own, as a shell would start it, so that Ctrl-C can be sent to all of it. */
  start(verb: string, ...args: string[]) {
    const child = spawn('terraform', [verb, '-no-color', ...args], {
      cwd: this.cwd,
      env: this.env,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const seen = { output: '' };
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (t) => (seen.output += t));
    const ended = new Promise<number | null>((resolve) => child.on('close', resolve));
    return { pid: child.pid as number, seen, ended };
  }

  async run(wanted: number, verb: string, ...args: string[]): Promise<string> {
    const { seen, ended } = this.start(verb, ...args);
    const exit = await ended;
    assert.is(exit, wanted, `terraform ${verb} ${args.join(' ')}: exit ${exit}, not ${wanted}\n${seen.output}`);
    return seen.output;
  }

  init = () => this.run(0, 'init');
  apply = (exit = 0, ...args: string[]) => this.run(exit, 'apply', '-auto-approve', ...args);
  /** Exit 0: no changes; 1: an error; 2: changes. */
  plan = (exit: number, ...args: string[]) => this.run(exit, 'plan', '-detailed-exitcode', ...args);

  /** The errors of a plan that fails, each with the line of the configuration that it points at. */
  async planErrors(...args: string[]) {
    const messages = (await this.plan(1, '-json', ...args)).trimEnd().split('\n');
    return messages
      .map((line) => JSON.parse(line).diagnostic)
      .filter((found) => found?.severity === 'error')
      .map(({ summary, detail, snippet }) => ({ summary, detail, line: snippet?.code.trim().replace(/ +/g, ' ') }))
      .sort((a, b) => a.summary.localeCompare(b.summary));
  }

  write(body: string): this {
    const source = 'vgform = { source = "vgform.local/vgform/vgform" }';
    writeFileSync(join(this.cwd, 'main.tf'), `terraform {\n required_providers {\n ${source}\n }\n}\n${body}`);
    return this;
  }

  edit(from: string | RegExp, to: string): void {
    const file = join(this.cwd, 'main.tf');
    const text = readFileSync(file, 'utf8');
    assert.match(text, from);
    writeFileSync(file, text.replace(from, to));
  }

  state() {
    const file = join(this.cwd, 'terraform.tfstate');
    return JSON.parse((existsSync(file) && readFileSync(file, 'utf8')) || '{"resources": []}');
  }

  /** The managed volume groups in the state. */
  instances() {
    const managed = this.state().resources.filter(({ mode, type }) => mode === 'managed' && type.startsWith('vgform'));
    return managed.flatMap(({ instances }) => instances);
  }

  /** Runs a command on a simulated host, behind Terraform's back. */
  byHand(line: string, file = 'db01.sim.yaml'): void {
    const { exit, stderr } = withStoredSimulator(join(this.cwd, file), (sim) => sim.exec(line.split(' ')));
    assert.is(exit, 0, stderr);
  }

  world(file = 'db01.sim.yaml'): World {
    return new World(withStoredSimulator(join(this.cwd, file), (sim) => sim.clone()));
  }

  async groups(file?: string) {
    return (await this.world(file).inspect()).volumeGroups;
  }
}

/** Terraform wraps prose wherever it likes. */
export function assertSays(output: string, ...phrases: string[]): void {
  const flat = output.replace(/\s+/g, ' ');
  for (const phrase of phrases) assert.ok(flat.includes(phrase), `"${phrase}" is not in:\n${output}`);
}

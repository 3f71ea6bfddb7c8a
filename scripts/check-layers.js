// dependency-cruiser passes when it reads nothing, as it does with a TypeScript that it does not support.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { cruise, format } from 'dependency-cruiser';
import rules from '../.dependency-cruiser.js';

const ROOTS = ['src', 'providers/terraform'];

const { output } = await cruise(ROOTS, { ...rules.options, ruleSet: rules, validate: true });
const report = await format(output, { outputType: 'err-long' });
console.log(report.output);

const read = new Set(output.modules.map(({ source }) => source));
const sources = ROOTS.flatMap((root) => readdirSync(root, { recursive: true }).map((file) => join(root, file))).filter(
  (file) => file.endsWith('.ts') && !file.endsWith('.d.ts'),
);
const missed = sources.filter((file) => !read.has(file));
if (missed.length > 0 || sources.length === 0) {
  console.error(`dependency-cruiser read ${sources.length - missed.length} of ${sources.length} source files.`);
  process.exitCode = 1;
} else process.exitCode = report.exitCode > 0 ? 1 : 0;

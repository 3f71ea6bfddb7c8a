import { parseYaml } from '../config/yaml.js';
import { fail, failOnAny } from '../model/errors.js';
import { Simulator } from './simulator.js';
import { SpecError } from './spec/flaws.js';

export function simulatorFromText(text: string, file: string): Simulator {
  const [document, ...others] = parseYaml(text, file);
  if (!document?.value || others.some(({ value }) => value !== null)) {
    fail(
      'simulator-invalid',
      `${file} must hold exactly one YAML document.`,
      'Describe one host in it, with "disks" and "volumeGroups".',
    );
  }
  if (typeof document.value === 'object' && 'hosts' in document.value) {
    fail(
      'simulator-invalid',
      `${file} has "hosts", so it is a desired-state file and not a simulator file.`,
      'Name the file that its "simulator:" line names.',
    );
  }
  try {
    return Simulator.fromSpec(document.value);
  } catch (error) {
    if (error instanceof SpecError) {
      failOnAny(
        error.flaws.map(({ pointer, part, ...problem }) => ({ ...problem, position: document.locate(pointer, part) })),
      );
    }
    throw error;
  }
}

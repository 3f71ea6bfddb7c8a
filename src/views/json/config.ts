import type { Config } from '../../model/desired.js';
import { jsonDocument } from './common.js';

export function configJson({ hosts }: Config): string {
  return jsonDocument({
    hosts: hosts.map(({ name, volumeGroups }) => ({
      name,
      volumeGroups: volumeGroups.map((group) => ({ name: group.name })),
    })),
  });
}

import type { Config } from '../../model/desired.js';
import type { View } from '../view.js';
import { count } from './layout.js';

export const configText: View<Config> = ({ hosts }, { colors }) => {
  const groups = hosts.flatMap((host) => host.volumeGroups);
  return `${colors.green('Valid:')} ${count(groups.length, 'volume group')} on ${count(hosts.length, 'host')}.\n`;
};

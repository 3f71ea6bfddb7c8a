import { unless } from '../../../lvm/findings.js';
import { readPermissions } from '../../read/permissions.js';
import { QUERIES } from '../../read/queries.js';
import type { ActionOf } from '../actions.js';
import type { StepKind, StepKinds } from '../kind.js';
import { permissionFixes, permissionsOwed } from '../owed.js';
import { givingBackTogether, when } from '../parts.js';
import { STAYS_IN_SERVICE } from './activate.js';

/** A migration makes the device files anew. Each gets back only what it had just before. */
function givingBack(field: 'owner' | 'mode', tool: string, what: string): StepKind<ActionOf<`set-${typeof field}`>> {
  return {
    traits: ['ignoresGroup'],
    describe: ({ value, files }) => ({
      command: [tool, ...when(value.startsWith('-'), '--'), value, ...files],
      undo: STAYS_IN_SERVICE,
      verify: { command: ['ls', '-ld', ...files], expect: `Each has the ${what} ${value}.` },
      condition: 'if the new device files differ',
      givesBack: true,
      handling: givingBackTogether(),
    }),
    async precheck({ reading, run }, action) {
      const fixes = permissionFixes(permissionsOwed(run), await readPermissions(reading, action.group));
      const wrong = fixes.find(({ kind, value }) => kind === action.kind && value === action.value)?.files ?? [];
      const files = action.files.filter((file) => wrong.includes(file));
      return files.length > 0 ? [{ ...action, files }] : [];
    },
    watch: (_, { group }) => ({ reads: [QUERIES.groupFiles(group)] }),
    async postcheck(reading, { group, files, value }) {
      const found = (await readPermissions(reading, group)).filter(({ path }) => files.includes(path));
      return unless(
        found.every((file) => file[field] === value),
        'the device files are unchanged',
      );
    },
  };
}

export const permissions: StepKinds<'set-owner' | 'set-mode'> = {
  'set-owner': givingBack('owner', 'chown', 'owner and group'),
  'set-mode': givingBack('mode', 'chmod', 'mode'),
};
